(* The lockstep graphs of the four-location reduction. Each has a schedule, and is the only consistent graph with its
   labels. *)
From Tracecount Require Export FourLocationsRuns Lockstep Schedules.
Local Open Scope Z_scope.

Section Sizes.
  Context (n m : nat).
  Let END := Z.of_nat n + Z.of_nat m + 1.

  Definition lockstep_labels (a : assignment) (ending : option bool) : list (list label) :=
    labels1 END n 1 :: labels2 n 1 :: labels3 (true_literals 1 a)
    :: labels4 m (Z.of_nat n + 1) (R d END :: map fst (last_read g ending))
    :: clause_labels (true_literals 1 a) m (Z.of_nat n + 1).

  (* d is written in the order 1, -1, 2, -2, ..., END; e in the order of the variables; f in that of the votes. *)
  Definition rank_d (v : value) : nat :=
    Z.to_nat (if Z.of_nat n <? v then 2 * Z.of_nat n + 1 else if 0 <? v then 2 * v - 1 else - 2 * v).
  Definition rank (l : location) (v : value) : nat :=
    match l with 0%nat => rank_d v | 1%nat => Z.abs_nat v | 2%nat => Z.to_nat (v - Z.of_nat n) | _ => Z.to_nat v end.

  Notation placed := (map (map (ranked rank))).
  Definition lockstep a ending : graph := placed (lockstep_labels a ending).

  Lemma lockstep_has_labels a ending : labels (lockstep a ending) = lockstep_labels a ending.
  Proof.
    unfold labels, lockstep. rewrite map_map. erewrite map_ext; [apply map_id|]. intros. rewrite map_map. apply map_id.
  Qed.

  Ltac by_rank :=
    unfold rank_d, END in *; repeat match goal with |- context [?a <? ?b] => destruct (Z.ltb_spec a b) end; lia.

  Lemma all_read mem v literals k : fits mem (ranked rank (R e v)) -> forall front vote,
    schedulable mem (front ++ placed (clause_labels literals k vote)) ->
    schedulable mem (front ++ placed (clause_labels (v :: literals) k vote)).
  Proof.
    intros fit. induction k as [|k IH]; intros front vote H; [easy|].
    eapply one_step; [apply pop_behind, pop_here|easy|].
    change (front ++ ?own :: ?rest) with (front ++ [own] ++ rest).
    rewrite app_assoc. apply IH. now rewrite <- app_assoc.
  Qed.

  Lemma votes_schedulable ending k : forall vote mem, Z.of_nat n < vote ->
    mem d = (rank d END, END) -> fst (mem f) = rank f (vote - 1) -> mem g = (0%nat, 0) ->
    schedulable mem (placed ([] :: [] :: [W g 1] :: labels4 k vote (R d END :: map fst (last_read g ending))
                             :: clause_labels [] k vote)).
  Proof.
    induction k as [|k IH]; intros vote mem ? at_d at_f at_g.
    - move_thread 3; [easy|]. destruct ending as [[]|].
      + move_thread 2; [simpl; now rewrite at_g|]. move_thread 3; [easy|]. now constructor.
      + move_thread 3; [easy|]. move_thread 2; [simpl; now rewrite at_g|]. now constructor.
      + move_thread 2; [simpl; now rewrite at_g|]. now constructor.
    - move_thread 4; [simpl in *; lia|]. move_thread 3; [easy|].
      apply (schedulable_idle _ [_; _; _; _]), IH; simpl; auto; lia.
  Qed.

  Lemma rounds_schedulable ending a : forall i mem, 0 < i -> i + Z.of_nat (length a) = Z.of_nat n + 1 ->
    Z.of_nat (fst (mem d)) = 2 * (i - 1) -> Z.of_nat (fst (mem e)) = i - 1 ->
    fst (mem f) = 0%nat -> mem g = (0%nat, 0) ->
    schedulable mem (placed (labels1 END (length a) i :: labels2 (length a) i :: labels3 (true_literals i a)
                             :: labels4 m (Z.of_nat n + 1) (R d END :: map fst (last_read g ending))
                             :: clause_labels (true_literals i a) m (Z.of_nat n + 1))).
  Proof.
    induction a as [|b a IH]; cbn [length]; intros i mem ? ? at_d at_e at_f at_g.
    { move_thread 0; [simpl; by_rank|]. apply votes_schedulable; simpl; auto; lia. }
    move_thread 0; [simpl; by_rank|]. move_thread 1; [easy|].
    destruct b; [move_thread 2; [easy|]; move_thread 1; [simpl; by_rank|]
                |move_thread 1; [simpl; by_rank|]; move_thread 2; [easy|]].
    all: move_thread 0; [easy|]; move_thread 2; [simpl; lia|].
    all: apply (all_read _ _ _ m) with (front := [_; _; _; _]); [easy|].
    all: apply IH; cbn -[Z.mul]; auto; by_rank.
  Qed.

  Lemma lockstep_consistent a ending : length a = n -> consistent (fun _ => 0) (lockstep a ending).
  Proof.
    intros size. apply schedulable_consistent. unfold lockstep, lockstep_labels.
    pose proof (rounds_schedulable ending a 1) as H. rewrite size in H. apply H; auto; lia.
  Qed.

  Notation writes l own := (length (writes_to l own)).

  Lemma writes_app l xs ys : writes l (xs ++ ys) = (writes l xs + writes l ys)%nat.
  Proof. unfold writes_to. now rewrite filter_app, app_length. Qed.

  Lemma lockstep_writes a ending l : writes l (concat (lockstep_labels a ending)) =
    match l with 0 => 2 * n + 1 | 1 => length a | 2 => m | 3 => 1 | _ => 0 end%nat.
  Proof.
    assert (one : forall k i, writes l (labels1 END k i) = if (d =? l)%nat then S k else 0%nat).
    { destruct l; induction k; simpl; auto. }
    assert (two : forall k i, writes l (labels2 k i) = if (d =? l)%nat then k else 0%nat).
    { clear. destruct l; induction k; simpl; auto. }
    assert (three : forall i,
      writes l (labels3 (true_literals i a)) = match l with 1 => length a | 3 => 1 | _ => 0 end%nat).
    { clear. destruct l as [|[|[|[]]]]; induction a; simpl; auto. }
    assert (four : forall k vote, writes l (labels4 k vote (R d END :: map fst (last_read g ending))) = 0%nat).
    { induction k; simpl; auto. now destruct ending. }
    assert (votes : forall xs k vote, writes l (concat (clause_labels xs k vote)) = if (f =? l)%nat then k else 0%nat).
    { clear. intros xs. assert (none : writes l (map (R e) xs) = 0%nat) by now induction xs.
      induction k; intros; cbn [clause_labels concat]; rewrite ?writes_app, ?IHk, ?none; now destruct l as [|[|[]]]. }
    cbn [lockstep_labels concat]. rewrite !writes_app, one, two, three, four, votes.
    destruct l as [|[|[|[]]]]; simpl; lia.
  Qed.

  Lemma ranks_of_d k : forall i, 0 < i -> i + Z.of_nat k = Z.of_nat n + 1 ->
    ranks rank d (labels1 END k i) = seq (Z.to_nat (2 * i - 1)) (2 * k + 1).
  Proof.
    induction k as [|k IH]; intros i ? ?; [cbn -[Z.mul]; f_equal; by_rank|].
    replace (2 * S k + 1)%nat with (S (S (2 * k + 1))) by lia. cbn -[Z.mul Nat.mul ranks].
    change (ranks rank d (W d i :: R d (- i) :: ?rest)) with (rank_d i :: rank_d (- i) :: ranks rank d rest).
    rewrite IH by lia. f_equal; [by_rank|]. f_equal; [by_rank|]. f_equal. lia.
  Qed.

  Lemma ranks_of_e a : forall i, 0 < i -> ranks rank e (labels3 (true_literals i a)) = seq (Z.to_nat i) (length a).
  Proof.
    induction a as [|b a IH]; intros i ?; simpl; [easy|]. rewrite IH by lia. f_equal; [destruct b|f_equal]; lia.
  Qed.

  Lemma ranks_of_f ending k : forall vote, Z.of_nat n < vote ->
    ranks rank f (labels4 k vote (R d END :: map fst (last_read g ending))) = seq (rank f vote) k.
  Proof.
    induction k as [|k IH]; intros vote ?; simpl; [now destruct ending|]. rewrite IH by lia. do 2 f_equal. simpl. lia.
  Qed.

  Lemma labels_fix_graph a ending G : length a = n -> consistent (fun _ => 0) G ->
    labels G = lockstep_labels a ending -> G = lockstep a ending.
  Proof.
    intros size ok E. unfold lockstep. rewrite <- E. apply (ranks_are_places _ _ _ ok).
    { intros [|[|[]]]; simpl; by_rank. }
    intros l. rewrite E, lockstep_writes. destruct l as [|[|[|l]]].
    - eexists. split; [now left|]. apply ranks_of_d; lia.
    - eexists. split; [do 2 right; now left|]. now apply ranks_of_e.
    - eexists. split; [do 3 right; now left|]. rewrite ranks_of_f by lia. f_equal. simpl. lia.
    - eexists. split; [do 2 right; now left|]. now destruct l; induction (true_literals 1 a).
  Qed.

  Lemma lockstep_injective a a' ending ending' : length a = length a' ->
    lockstep a ending = lockstep a' ending' -> a = a' /\ ending = ending'.
  Proof.
    intros size E%(f_equal labels). rewrite !lockstep_has_labels in E. injection E as three four _. split.
    - apply (literals_fix_assignment _ _ 1); try easy. intros v inside.
      destruct (labels3_writes (true_literals 1 a') e v) as [[]|[]]; try easy.
      rewrite <- three. clear - inside. induction (true_literals 1 a); simpl in *; intuition congruence.
    - clear - four. revert four. generalize END, (Z.of_nat n + 1).
      induction m as [|k IH]; intros last vote; [now destruct ending as [[]|], ending' as [[]|]|]. intros [=]. eauto.
  Qed.
End Sizes.
