(* The means of Algorithm T, of Algorithm S and of thinning. *)
From Tracecount Require Import Estimators Expectations Subsets.

Lemma child_is_lower t child : In child (children t) -> (height child < height t)%nat.
Proof.
  destruct t as [|ts]; [easy|]. simpl. induction ts as [|t ts IH]; simpl; [easy|]. intros [->|?%IH]; lia.
Qed.

Lemma algorithm_T_unbiased t : unbiased (algorithm_T t) (of_nat (complete_leaves t)).
Proof.
  induction t as [t IH] using (Wf_nat.induction_ltof1 _ height).
  destruct t as [|[|first rest]]; try now apply unbiased_certainly.
  set (ts := first :: rest) in *. assert (some : ts <> []) by easy.
  apply (unbiased_affine (Qmult (size ts)) 0 (size ts) (one_of (map algorithm_T ts))
           (sum (fun t => of_nat (complete_leaves t)) ts / size ts)).
  - intros. ring.
  - apply unbiased_one_of; auto. intros t inside. now apply IH, child_is_lower.
  - apply size_positive in some. rewrite sum_of_nat. cbn [complete_leaves]. field. lra.
Qed.

Definition leaves_below (H : list tree) : nat := list_sum (map complete_leaves H).

Lemma leaves_by_level H : leaves_below H = (length (filter is_complete H) + leaves_below (flat_map children H))%nat.
Proof. unfold leaves_below. induction H as [|[] H]; simpl; rewrite ?map_app, ?list_sum_app; lia. Qed.

(* The sum from H on estimates the complete leaves below an average member of H. *)
Lemma enumeration_unbiased B levels : (1 <= B)%nat -> forall H, H <> [] ->
  (forall t, In t H -> height t <= levels)%nat ->
  unbiased (stochastic_enumeration B levels H) (of_nat (leaves_below H) / size H).
Proof.
  intros budget. induction levels as [|levels IH]; intros H some low; rewrite leaves_by_level.
  all: pose proof (fun child => proj1 (in_flat_map children H child)) as parent; cbn [stochastic_enumeration].
  all: destruct (flat_map children H) as [|first rest]; [apply unbiased_certainly; now rewrite Nat.add_0_r|].
  { destruct (parent first) as (t & ?%low & ?%child_is_lower); [now left|lia]. }
  assert (k_range : (1 <= Nat.min B (length (first :: rest)) <= length (first :: rest))%nat) by (cbn [length]; lia).
  assert (any : first :: rest <> []) by easy.
  generalize dependent (first :: rest). intros next parent. generalize (Nat.min B (length next)). intros k k_range any.
  assert (choices : subsets k next <> []).
  { intros E. pose proof (choose_positive _ _ (proj2 k_range)) as positive.
    rewrite <- subsets_length, E in positive. easy. }
  eapply unbiased_affine; [reflexivity| |].
  - apply (unbiased_one_of _ (fun H => of_nat (leaves_below H) / size H)); auto.
    intros H' [? inside]%in_subsets. apply IH; [intros ->; simpl in *; lia|].
    intros child (t & ?%low & ?%child_is_lower)%inside%parent. lia.
  - rewrite (sum_ext _ (fun H => / of_nat k * of_nat (leaves_below H))), sum_scale, sum_of_nat, of_nat_add.
    2: { intros H' [<- _]%in_subsets. apply Qmult_comm. }
    assert (share : size next * of_nat (list_sum (map leaves_below (subsets k next))) ==
                    of_nat k * size (subsets k next) * of_nat (leaves_below next)).
    { change (size ?xs) with (of_nat (length xs)). rewrite <- !of_nat_mul.
      unfold leaves_below. now rewrite subsets_share. }
    apply size_positive in some, any, choices. assert (0 < of_nat k) by (destruct k; [lia|easy]).
    setoid_replace (of_nat (leaves_below next))
      with (size next * of_nat (list_sum (map leaves_below (subsets k next))) / (of_nat k * size (subsets k next)))
      by (rewrite share; field; lra).
    change (of_nat (length ?xs)) with (size xs). field. lra.
Qed.

Lemma algorithm_S_unbiased B t : (1 <= B)%nat -> unbiased (algorithm_S B t) (of_nat (complete_leaves t)).
Proof.
  intros budget. destruct (enumeration_unbiased B (height t) budget [t]) as [? right]; [easy|now intros ? [<-|[]]|].
  split; [easy|]. unfold algorithm_S. rewrite right. unfold leaves_below. simpl. rewrite Nat.add_0_r.
  change (size [t]) with 1. field.
Qed.

Lemma thinning_unbiased {A} (items : list A) weight chance (survivors : distribution (A -> bool)) :
  (forall x, In x items -> 0 < chance x /\ probability survivors (fun survives => survives x) == chance x) ->
  expectation survivors (thinned items weight chance) == sum weight items.
Proof.
  unfold probability, expectation. induction items as [|x items IH]; intros chances.
  { clear. unfold thinned. simpl. induction survivors; simpl; lra. }
  destruct (chances x (in_eq _ _)) as [positive marginal].
  rewrite (sum_ext _ (fun o : Q * (A -> bool) =>
    weight x / chance x * (fst o * if snd o x then 1 else 0) + fst o * thinned items weight chance (snd o))).
  - rewrite sum_add, sum_scale, marginal, IH by auto using in_cons. simpl. field. lra.
  - intros o _. unfold thinned. simpl. destruct (snd o x); simpl; ring.
Qed.
