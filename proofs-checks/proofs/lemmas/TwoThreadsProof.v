(* The repaired two-thread reduction. Only t1 writes, so its places are fixed. The reads of t2 move forward through
   them, and n rounds need all n stretches of T and F, so round i reads from round i. *)
From Tracecount Require Import TwoThreads Lockstep Places Schedules.

Local Arguments Nat.mul : simpl never.

Fixpoint offers (i rounds : nat) : list event :=
  match rounds with
  | 0 => [(W x2 T, 1)]
  | S rounds => (W x1 T, 3 * i + 1) :: (W x1 F, 3 * i + 2) :: (W x1 DOLLAR, 3 * S i) :: offers (S i) rounds
  end.

Fixpoint takes (i : nat) (a : assignment) (rest : list event) : list event :=
  match a with
  | [] => rest
  | b :: a => (R x1 (if b then T else F), 3 * i + if b then 1 else 2) :: (R x1 DOLLAR, 3 * S i) :: takes (S i) a rest
  end.

Definition lockstep (a : assignment) ending : graph := [offers 0 (length a); takes 0 a (last_read x2 ending)].

Lemma lockstep_consistent a ending : consistent (start Repaired) (lockstep a ending).
Proof.
  apply schedulable_consistent.
  enough (forall i m, fst (m x1) = 3 * i -> m x2 = (0, F) ->
          schedulable m [offers i (length a); takes i a (last_read x2 ending)]) as H by now apply H.
  induction a as [|b a IH]; intros i m one two; simpl.
  - destruct ending as [[]|]; simpl.
    + move_thread 0; [simpl; now rewrite two|]. move_thread 1; [easy|]. now constructor.
    + move_thread 1; [easy|]. move_thread 0; [simpl; now rewrite two|]. now constructor.
    + move_thread 0; [simpl; now rewrite two|]. now constructor.
  - move_thread 0; [simpl; lia|].
    destruct b; [move_thread 1; [easy|]; move_thread 0; [simpl; lia|]
                |move_thread 0; [simpl; lia|]; move_thread 1; [easy|]].
    all: move_thread 0; [simpl; lia|]; move_thread 1; [easy|]; now apply IH.
Qed.

Lemma t1_runs n : forall i own, runs (t1 n) own <-> own = map fst (offers i n).
Proof.
  induction n as [|n IH]; intros i own; simpl; split.
  - now intros (? & -> & ->).
  - eauto.
  - now intros (? & -> & ? & -> & ? & -> & ->%(IH (S i))).
  - intros ->. repeat (eexists; split; [reflexivity|]). now apply (IH (S i)).
Qed.

Lemma in_offers n : forall i x p, In (x, p) (offers i n) ->
  (x = W x2 T /\ p = 1) \/ exists j, j < i + n /\
  (x = W x1 T /\ p = 3 * j + 1 \/ x = W x1 F /\ p = 3 * j + 2 \/ x = W x1 DOLLAR /\ p = 3 * S j).
Proof.
  induction n as [|n IH]; intros i x p; simpl; [intros [[= <- <-]|[]]; auto|].
  intros [[= <- <-]|[[= <- <-]|[[= <- <-]|[|(j & ? & ?)]%IH]]]; auto; right; [exists i..|exists j]; intuition lia.
Qed.

Definition rounds_of (vs : list value) : list label := flat_map (fun v => [R x1 v; R x1 DOLLAR]) vs.
Definition bits (vs : list value) : assignment := map (fun v => (v =? T)%Z) vs.

Lemma t2_finishes vs last_step rest : Forall (fun v => v <> DOLLAR) vs -> forall r,
  runs (t2 (length vs) r last_step) (rounds_of vs ++ rest) <-> runs (last_step (r ++ bits vs)) rest.
Proof.
  induction 1 as [|v vs other%Z.eqb_neq _ IH]; intros r; simpl; [now rewrite app_nil_r|].
  specialize (IH (r ++ [(v =? T)%Z])). rewrite <- app_assoc in IH. rewrite <- IH. split.
  - intros (? & ? & [= <- <-] & H). rewrite other in H. now destruct H as (? & ? & [= <- <-] & H).
  - intros H. do 2 eexists. split; [easy|]. rewrite other. do 2 eexists. now split.
Qed.

Lemma t2_runs n last_step : forall r own, runs (t2 n r last_step) own ->
  (forall other, runs (t2 n r other) own) \/
  exists vs rest, length vs = n /\ Forall (fun v => v <> DOLLAR) vs /\ own = rounds_of vs ++ rest.
Proof.
  induction n as [|n IH]; intros r own; simpl; [right; now exists [], own|].
  intros (v & own1 & -> & H). destruct (v =? DOLLAR)%Z eqn:first.
  { left. intros. exists v, own1. now rewrite first. }
  destruct H as (v' & own2 & -> & H). destruct (v' =? DOLLAR)%Z eqn:second;
    [apply IH in H as [|(vs & rest & <- & ? & ->)]|].
  2: { right. exists (v :: vs), rest. apply Z.eqb_eq in second as ->. apply Z.eqb_neq in first. auto. }
  all: left; intros; do 2 eexists; split; [easy|]; rewrite first; exists v', own2; now rewrite second.
Qed.

Lemma takes_labels a rest : forall i, exists vs, Forall (fun v => v <> DOLLAR) vs /\ bits vs = a /\
  map fst (takes i a rest) = rounds_of vs ++ map fst rest.
Proof.
  induction a as [|b a IH]; intros i; [now exists []|]. destruct (IH (S i)) as (vs & ? & <- & E).
  exists ((if b then T else F) :: vs). simpl. rewrite E. destruct b; repeat constructor; easy.
Qed.

Definition offered n (own : list event) := forall v p, In (R x1 v, p) own -> exists j,
  (v = DOLLAR /\ p = 3 * j /\ j <= n) \/ (j < n /\ (v = T /\ p = 3 * j + 1 \/ v = F /\ p = 3 * j + 2)).

Lemma in_step n vs rest : Forall (fun v => v <> DOLLAR) vs -> forall i own,
  map fst own = rounds_of vs ++ rest -> rising own -> offered n own -> i <= n ->
  (forall v p, In (R x1 v, p) own -> 3 * i <= p) ->
  i + length vs <= n /\ (i + length vs = n -> exists last, own = takes i (bits vs) last /\ map fst last = rest).
Proof.
  induction 1 as [|v vs other _ IH]; intros i own E rises sources small above; simpl in *; [split; [lia|eauto]|].
  destruct own as [|[? p] [|[? q] own]]; try easy. injection E as -> -> E.
  apply rising_cons in rises as [[rises later]%rising_cons second].
  specialize (second _ _ (in_eq _ _) eq_refl). specialize (above _ _ (in_eq _ _)).
  destruct (sources v p) as (j & [[]|[? first]]); [now left|easy|].
  destruct (sources DOLLAR q) as (k & [(_ & -> & ?)|[_ [[]|[]]]]); [right; now left| |easy..].
  destruct (IH k own) as [bound exact]; eauto; [intros ? ? ?; auto using in_cons|]. split; [lia|]. intros full.
  assert (j = i /\ k = S i) as [-> ->] by lia. destruct exact as (last & -> & ?); [lia|].
  exists last. now destruct first as [[-> ->]|[-> ->]].
Qed.

Section Formula.
  Context (phi : formula).
  Let last_step (prime : bool) r := if prime then leave else if satisfies phi r then Done else leave.
  Let P prime := with_last_step Repaired phi (last_step prime).

  Lemma belongs prime a ending : is_model phi a ->
    execution (P prime) (lockstep a ending) <-> prime = reads_last ending.
  Proof.
    intros [size model]. destruct (takes_labels a (last_read x2 ending) 0) as (vs & fine & Ea & E).
    assert (reader : runs (t2 (length a) [] (last_step prime)) (map fst (takes 0 a (last_read x2 ending))) <->
                     prime = reads_last ending).
    { rewrite E, <- Ea. unfold bits at 1. rewrite map_length, t2_finishes, Ea by easy. unfold last_step. simpl.
      rewrite model. destruct prime, ending; simpl; split; try easy; [eauto|now intros (? & ? & ? & _)]. }
    rewrite <- reader. unfold execution. simpl. rewrite <- size. split.
    - intros [H _]. invert H. invert H5. easy.
    - split; [|apply lockstep_consistent]. repeat constructor; auto. now apply (t1_runs _ 0).
  Qed.

  Lemma rounds_only_read vs rest : no_writes rest -> no_writes (rounds_of vs ++ rest).
  Proof. intros none l v. induction vs; simpl; [apply none|intuition easy]. Qed.

  Lemma finished_in_lockstep prime writer reader vs rest :
    consistent (start Repaired) [writer; reader] -> runs (t1 (length vs)) (map fst writer) ->
    Forall (fun v => v <> DOLLAR) vs -> map fst reader = rounds_of vs ++ rest ->
    runs (last_step prime (bits vs)) rest ->
    exists ending, [writer; reader] = lockstep (bits vs) ending.
  Proof.
    intros ok writes%(t1_runs _ 0) fine E ends.
    assert (shape : rest = [] \/ exists v, rest = [R x2 v]).
    { unfold last_step in ends. destruct prime; [|destruct satisfies; auto];
        destruct ends as (v & ? & -> & ends); simpl in ends; subst; eauto. }
    assert (none : no_writes (map fst reader)).
    { rewrite E. apply rounds_only_read. destruct shape as [->|[v ->]]; intros ? ?; simpl; intuition easy. }
    assert (size : length (bits vs) = length vs) by apply map_length.
    assert (writer = offers 0 (length vs)) as ->.
    { eapply sole_writer_fixed; [exact ok| |rewrite <- size; apply (lockstep_consistent _ None)| |easy|];
        simpl; rewrite ?app_nil_r; auto.
      - destruct (takes_labels (bits vs) [] 0) as (? & _ & _ & ->). now apply rounds_only_read.
      - rewrite writes. intros l v ([x p] & [= ->] & H%in_offers)%in_map_iff. simpl in *.
        destruct H as [[]|(? & _ & [[]|[[]|[]]])]; congruence. }
    assert (source : forall l v p, In (R l v, p) reader ->
      (p = 0 /\ v = start Repaired l) \/ In (W l v, p) (offers 0 (length vs))).
    { intros l v p H. destruct ok as [[_ reads] _]. simpl in reads. rewrite app_nil_r in reads.
      destruct (reads l v p) as [|[|[]%(in_map fst)%none]%in_app_iff]; auto using in_or_app. }
    destruct (in_step (length vs) vs rest fine 0 reader E) as [_ (last & -> & <-)]; try lia.
    - apply (threads_rise ok). simpl. auto.
    - intros v p [[-> ->]|[[]|(j & ? & [[[= ->] ->]|[[[= ->] ->]|[[= ->] ->]]])]%in_offers]%source;
        [exists 0|easy|exists j|exists j|exists (S j)]; intuition lia.
    - unfold lockstep. rewrite size. destruct shape as [->%map_eq_nil|[v shape]]; [now exists None|].
      destruct last as [|[x p] []]; try easy. injection shape as ->.
      destruct (source x2 v p) as [[-> ->]|[[[= ->] ->]|(? & _ & [[]|[[]|[]]])]%in_offers];
        [|now exists (Some false)|now exists (Some true)|easy..].
      clear. generalize 0. induction (bits vs); simpl; auto.
  Qed.

  Lemma common prime G : execution (P prime) G ->
    execution (P (negb prime)) G \/ exists a ending, is_model phi a /\ G = lockstep a ending.
  Proof.
    intros [H ok]. destruct G as [|writer [|reader G]]; inversion_clear H as [|? ? ? ? first H'];
      inversion_clear H' as [|? ? ? ? second H]. destruct G; [clear H|easy].
    destruct (t2_runs _ _ _ _ second) as [early|(vs & rest & size & fine & E)].
    { left. split; auto. repeat constructor; auto. }
    rewrite <- size in *. rewrite E, t2_finishes in second by easy. simpl in second.
    destruct (satisfies phi (bits vs)) eqn:model.
    - destruct (finished_in_lockstep prime writer reader vs rest) as (ending & ?); auto.
      right. exists (bits vs), ending. repeat split; auto. unfold bits. now rewrite map_length.
    - left. split; auto. simpl. rewrite <- size. repeat constructor; auto. rewrite E, t2_finishes by easy.
      unfold last_step in *. simpl. rewrite model in *. now destruct prime.
  Qed.

  Lemma takes_injective a : forall a' i rest rest', length a = length a' ->
    takes i a rest = takes i a' rest' -> a = a' /\ rest = rest'.
  Proof.
    induction a as [|b a IH]; intros [|b' a'] i rest rest' size; simpl; try easy.
    intros [= ? _ [-> ->]%IH]; auto. now destruct b, b'.
  Qed.

  Lemma two_threads_difference : exists c, C (P_phi Repaired phi) c /\ C (P' Repaired phi) (c + models phi).
  Proof.
    apply (lockstep_difference phi P lockstep belongs common).
    intros a a' ending ending' [] [] [= _ [-> E]%takes_injective]; [|congruence].
    now destruct ending as [[]|], ending' as [[]|].
  Qed.
End Formula.
