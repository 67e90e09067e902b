(* The gap reduction. Each location has one write, so an execution is fixed by the values that t0 reads, and every
   sequence of values has a schedule. *)
From Tracecount Require Import Gap Assignments Places Schedules.

Fixpoint reads (i : location) (a : assignment) : list event :=
  match a with [] => [] | b :: a => (R i (Z.b2z b), Nat.b2n b) :: reads (S i) a end.

Definition writes (i k : nat) : graph := map (fun l => [(W l 1%Z, 1)]) (seq i k).

Lemma race_schedulable k : forall a i m, length a <= k -> (forall l, i <= l -> m l = (0, 0%Z)) ->
  schedulable m (reads i a :: writes i k).
Proof.
  induction k as [|k IH]; intros a i m short fresh.
  { destruct a; [now constructor|easy]. }
  assert (write : fits m (W i 1%Z, 1)) by (simpl; now rewrite fresh).
  assert (rest : forall a, length a <= k -> schedulable (after m (W i 1%Z, 1)) (reads (S i) a :: [] :: writes (S i) k)).
  { intros. apply (schedulable_idle _ [_]), IH; auto. intros l ?. simpl.
    destruct (Nat.eqb_spec i l); [|apply fresh]; lia. }
  destruct a as [|[] a]; simpl in short.
  - move_thread 1; [easy|]. apply (rest []). simpl. lia.
  - move_thread 1; [easy|]. move_thread 0; [simpl; now rewrite Nat.eqb_refl|]. apply rest. lia.
  - move_thread 0; [now apply fresh|]. move_thread 1; [easy|]. apply rest. lia.
Qed.

Lemma reads_app a b : forall i, reads i (a ++ b) = reads i a ++ reads (i + length a) b.
Proof. induction a; intros i; simpl; [|rewrite IHa]; do 2 f_equal; try lia. f_equal. lia. Qed.

Lemma reads_injective a : forall b i, reads i a = reads i b -> a = b.
Proof. induction a as [|[] a IH]; intros [|[] b] i; try easy; now intros [= ->%IH]. Qed.

Lemma reads_run a next rest : forall i r,
  runs (next (r ++ a)) (map fst rest) -> runs (read_from i (length a) r next) (map fst (reads i a ++ rest)).
Proof.
  induction a as [|b a IH]; intros i r H; simpl; [now rewrite app_nil_r in H|].
  do 2 eexists. split; [easy|]. apply IH. rewrite <- app_assoc. now destruct b.
Qed.

Definition binary (own : list event) := forall l v p, In (R l v, p) own -> exists b, v = Z.b2z b /\ p = Nat.b2n b.

Lemma run_reads k next : forall i r own, binary own -> runs (read_from i k r next) (map fst own) ->
  exists a rest, length a = k /\ own = reads i a ++ rest /\ binary rest /\ runs (next (r ++ a)) (map fst rest).
Proof.
  induction k as [|k IH]; intros i r own bin H; simpl in H; [exists [], own; now rewrite app_nil_r|].
  destruct H as (v & later & E & H). destruct own as [|[x p] own]; [easy|]. injection E as -> <-.
  destruct (bin _ _ _ (in_eq _ _)) as (b & -> & ->).
  apply IH in H as (a & rest & <- & -> & ? & H); [|intros ? ? ? ?; eauto using in_cons].
  exists (b :: a), rest. rewrite <- app_assoc in H. now destruct b.
Qed.

Lemma only_reads k next : (forall r own, runs (next r) own -> no_writes own) ->
  forall i r own, runs (read_from i k r next) own -> no_writes own.
Proof.
  intros later. induction k as [|k IH]; simpl; [eauto|]. intros i r own (v & rest & -> & H%IH) l w [|[]%H]. easy.
Qed.

Lemma writers_run k : forall i G, Forall2 runs (map writer (seq i k)) (labels G) ->
  (forall l, length (places l (concat G)) <= if i <=? l then 1 else 0) /\
  (forall l v p, In (W l v, p) (concat G) -> v = 1%Z) /\
  ((forall l v p, In (W l v, p) (concat G) -> p = 1) -> G = writes i k).
Proof.
  induction k as [|k IH]; intros i [|own G] H; inversion_clear H as [|? ? ? ? first rest].
  { simpl. repeat split; try easy. lia. }
  destruct first as (? & E & ended). simpl in ended. subst. destruct own as [|[x p] []]; try easy. injection E as ->.
  destruct (IH _ _ rest) as (once & ones & fixed). repeat split.
  - intros l. specialize (once l). simpl.
    destruct (Nat.eqb_spec i l), (Nat.leb_spec i l), (Nat.leb_spec (S i) l); simpl; lia.
  - intros l v q [[=]|]; eauto.
  - intros first. simpl in first. rewrite (first i 1%Z p), fixed at 1; eauto.
Qed.

Section Formula.
  Context (phi : formula) (K : nat).
  Let n := variables phi.
  Let race a : graph := reads 0 a :: writes 0 (n + K).
  Let paddings a := assignments (if satisfies phi a then K else 0).
  Let outcomes := flat_map (fun a => map (app a) (paddings a)) (assignments n).

  Lemma outcome_executes a : In a outcomes -> execution (P_phi phi K) (race a).
  Proof.
    intros (r & size%in_assignments & (pad & <- & padded%in_assignments)%in_map_iff)%in_flat_map. split.
    - constructor; [|simpl; unfold writes; fold n; induction (seq 0 (n + K)); constructor; simpl; eauto].
      unfold t0. fold n. rewrite reads_app, <- size. apply reads_run. simpl.
      destruct (satisfies phi r); [|now destruct pad].
      rewrite <- padded, <- (app_nil_r (reads _ pad)). now apply reads_run.
    - apply schedulable_consistent, race_schedulable; auto. rewrite app_length. destruct satisfies; lia.
  Qed.

  Lemma execution_is_outcome G : execution (P_phi phi K) G -> In G (map race outcomes).
  Proof.
    intros [H [wf _]]. destruct G as [|own G]; inversion_clear H as [|? ? ? ? reader writers]. simpl in wf.
    assert (none : no_writes (map fst own)).
    { revert reader. apply only_reads. intros r ?. destruct satisfies; [apply only_reads; intros _ ?|];
        simpl; now intros -> ? ?. }
    destruct (writers_run _ _ _ writers) as (once & ones & fixed).
    assert (first : forall l v p, In (W l v, p) (concat G) -> p = 1).
    { intros l v p H. pose proof (write_range wf (in_or_app _ _ _ (or_intror H))) as range.
      rewrite places_app, (no_places _ _ none) in range. specialize (once l). simpl in *. lia. }
    assert (bin : binary own).
    { intros l v p H. destruct (proj2 wf l v p) as [[]|[[]%(in_map fst)%none|]%in_app_iff]; auto using in_or_app.
      - now exists false.
      - exists true. simpl. eauto. }
    apply run_reads in reader as (a & rest & size & -> & bin' & H); auto. simpl in H.
    assert (exists pad, In pad (paddings a) /\ rest = reads n pad) as (pad & ? & ->).
    { unfold paddings. destruct (satisfies phi a); [|exists []; apply map_eq_nil in H; simpl; auto].
      apply run_reads in H as (pad & ? & ?%in_assignments & -> & _ & ->%map_eq_nil); auto.
      exists pad. now rewrite app_nil_r. }
    apply in_map_iff. exists (a ++ pad). split; [unfold race; now rewrite reads_app, size, (fixed first)|].
    apply in_flat_map. exists a. split; [now apply in_assignments|now apply in_map].
  Qed.

  Lemma outcomes_differ : NoDup outcomes.
  Proof.
    apply NoDup_flat_map; [apply assignments_differ| |].
    - intros a _. apply NoDup_map_on; [apply assignments_differ|]. intros ? ? _ _. apply app_inv_head.
    - intros a b ? Ha%in_assignments Hb%in_assignments (x & <- & _)%in_map_iff (y & E & _)%in_map_iff.
      rewrite <- Hb in Ha. clear - Ha E. revert b Ha E.
      induction a as [|? a IH]; intros [|? b] size E; try easy. invert E. f_equal. auto.
  Qed.

  Lemma outcomes_length : length outcomes = 2 ^ n - models phi + models phi * 2 ^ K.
  Proof.
    unfold outcomes, models. fold n. rewrite <- (assignments_length n). generalize (assignments n). intros all.
    enough (length (filter (satisfies phi) all) <= length all /\
      length (flat_map (fun a => map (app a) (paddings a)) all) + length (filter (satisfies phi) all) =
      length all + length (filter (satisfies phi) all) * 2 ^ K) by lia.
    induction all as [|a all IH]; simpl; auto. rewrite app_length, map_length. unfold paddings at 1.
    rewrite assignments_length. destruct (satisfies phi a); simpl; lia.
  Qed.

  Lemma gap_count : C (P_phi phi K) (2 ^ variables phi - models phi + models phi * 2 ^ K).
  Proof.
    exists (map race outcomes). split; [|split].
    - apply NoDup_map_on; [apply outcomes_differ|]. now intros a b _ _ [= ?%reads_injective].
    - split; [|apply execution_is_outcome]. intros (a & <- & ?)%in_map_iff. now apply outcome_executes.
    - rewrite map_length. apply outcomes_length.
  Qed.
End Formula.
