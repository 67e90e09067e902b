(* The threads of the four-location reduction, one at a time: their labels in lockstep, and what a thread that leaves
   early cannot have written. *)
From Tracecount Require Export FourLocations Assignments Places.
Local Open Scope Z_scope.

Fixpoint labels1 (END : Z) (rounds : nat) (i : Z) : list label :=
  match rounds with O => [W d END] | S rounds => W d i :: R d (- i) :: labels1 END rounds (i + 1) end.

Fixpoint labels2 (rounds : nat) (i : Z) : list label :=
  match rounds with O => [] | S rounds => R d i :: W d (- i) :: labels2 rounds (i + 1) end.

Fixpoint labels3 (literals : list Z) : list label :=
  match literals with [] => [W g 1] | v :: literals => R d v :: W e v :: labels3 literals end.

Fixpoint labels4 (rounds : nat) (vote : Z) (rest : list label) : list label :=
  match rounds with O => rest | S rounds => R f vote :: labels4 rounds (vote + 1) rest end.

Fixpoint clause_labels (literals : list Z) (m : nat) (vote : Z) : list (list label) :=
  match m with O => [] | S m => (map (R e) literals ++ [W f vote]) :: clause_labels literals m (vote + 1) end.

Lemma leave_runs own : runs leave own -> exists v, own = [R g v].
Proof. intros (v & rest & -> & ended). simpl in ended. subst. eauto. Qed.

Lemma T1_finishes END k : forall i, runs (T1 k i (Write d END Done)) (labels1 END k i).
Proof. induction k; intros i; simpl; repeat eexists. now rewrite Z.eqb_refl. Qed.

Lemma T1_writes END k : forall i own, runs (T1 k i (Write d END Done)) own -> forall l v, In (W l v) own ->
  l = d /\ (i <= v < i + Z.of_nat k \/ v = END /\ own = labels1 END k i).
Proof.
  induction k as [|k IH]; intros i own.
  { intros (rest & -> & ended) l v. simpl in ended. subst. intros [[= <- <-]|[]]. auto. }
  intros (? & -> & seen & rest & -> & H) l v [[= <- <-]|[|inside]]; [split; [easy|lia]|easy|].
  destruct (Z.eqb_spec seen (- i)) as [->|]; [|apply leave_runs in H as [? ->]; now destruct inside].
  destruct (IH _ _ H _ _ inside) as [? [|[? ->]]]; split; auto. lia.
Qed.

Lemma labels1_reads END k : forall i, (0 < k)%nat -> In (R d (- (i + Z.of_nat k - 1))) (labels1 END k i).
Proof.
  induction k as [|k IH]; intros i ?; [easy|]. right. destruct (Nat.eq_dec k 0); [left; f_equal; lia|right].
  replace (i + Z.of_nat (S k) - 1) with (i + 1 + Z.of_nat k - 1) by lia. apply IH. lia.
Qed.

Lemma T2_finishes k : forall i, runs (T2 k i) (labels2 k i).
Proof. induction k; intros i; simpl; repeat eexists. rewrite Z.eqb_refl. now repeat eexists. Qed.

Lemma T2_writes k : forall i own, runs (T2 k i) own -> forall l v, In (W l v) own ->
  l = d /\ i <= - v /\ (- v = i + Z.of_nat k - 1 -> own = labels2 k i).
Proof.
  induction k as [|k IH]; intros i own; [simpl; now intros ->|].
  intros (seen & rest & -> & H) l v [|inside]; [easy|].
  destruct (Z.eqb_spec seen i) as [->|]; [|apply leave_runs in H as [? ->]; now destruct inside].
  destruct H as (later & -> & H), inside as [[= <- <-]|inside].
  - repeat split; [lia|]. intros. destruct k; [simpl in H; now subst|lia].
  - destruct (IH _ _ H _ _ inside) as (? & ? & full). repeat split; [easy|lia|]. intros. rewrite full; [easy|lia].
Qed.

Lemma either_literal seen i : (seen =? i) || (seen =? - i) = true <-> exists b : bool, seen = if b then i else - i.
Proof.
  rewrite orb_true_iff, !Z.eqb_eq. split; [intros []; [exists true|exists false]|intros [[]]]; auto.
Qed.

Lemma T3_finishes a : forall i, runs (T3 (length a) i) (labels3 (true_literals i a)).
Proof.
  induction a; intros i; simpl; repeat eexists. rewrite (proj2 (either_literal _ _)) by eauto. now repeat eexists.
Qed.

Lemma T3_runs k : forall i own, 0 < i -> runs (T3 k i) own ->
  (exists a, length a = k /\ own = labels3 (true_literals i a)) \/
  ((0 < k)%nat /\ forall l v, In (W l v) own -> l = e /\ Z.abs v < i + Z.of_nat k - 1).
Proof.
  induction k as [|k IH]; intros i own ?.
  { intros (rest & -> & ended). simpl in ended. subst. left. now exists []. }
  intros (seen & rest & -> & H'). destruct (_ || _) eqn:literal.
  2: { apply leave_runs in H' as [? ->]. right. split; [lia|]. now intros l v [|[]]. }
  apply either_literal in literal as [b ->].
  destruct H' as (later & -> & [(a & <- & ->)|[? early]]%IH); [left; now exists (b :: a)| |lia].
  right. split; [lia|]. intros l v [|[[= <- <-]|[]%early]]; [easy|destruct b|]; split; auto; lia.
Qed.

Lemma labels3_writes literals l v : In (W l v) (labels3 literals) -> l = g /\ v = 1 \/ l = e /\ In v literals.
Proof.
  induction literals; simpl; [intros [[= <- <-]|[]]|intros [|[[= <- <-]|]]]; try easy; tauto.
Qed.

(* T4 makes the same reads whatever it is going to do with its flag. *)
Lemma T4_runs k next : forall vote flag own, runs (T4 k vote flag next) own -> exists flag' rest,
  runs (next flag') rest /\ (forall other, runs (other flag') rest -> runs (T4 k vote flag other) own) /\
  (flag' = true -> flag = true /\ own = labels4 k vote rest).
Proof.
  induction k as [|k IH]; intros vote flag own; simpl; [eauto 7|].
  intros (seen & later & -> & (flag' & rest & ? & ? & set)%IH). exists flag', rest. split; [easy|]. split; [eauto|].
  now intros [[-> ->%Z.eqb_eq]%andb_true_iff ->]%set.
Qed.

Lemma T4_finishes k next rest : forall vote, runs (T4 k vote true next) (labels4 k vote rest) <-> runs (next true) rest.
Proof.
  induction k as [|k IH]; intros vote; simpl; [easy|]. rewrite <- (IH (vote + 1)). split.
  - intros (? & ? & [= <- <-] & H). now rewrite Z.eqb_refl in H.
  - repeat eexists. now rewrite Z.eqb_refl.
Qed.

Lemma in_labels4 k rest x : forall vote,
  In x (labels4 k vote rest) <-> In x rest \/ exists j, x = R f j /\ vote <= j < vote + Z.of_nat k.
Proof.
  induction k as [|k IH]; intros vote; cbn [labels4 In]; [split; [auto|intros [|(j & _ & ?)]; [easy|lia]]|].
  rewrite IH. split.
  - intros [<-|[|(j & ? & ?)]]; auto; right; eexists; (split; [eauto|lia]).
  - intros [|(j & -> & ?)]; auto. destruct (Z.eq_dec vote j) as [->|]; auto. do 2 right. exists j. split; [easy|lia].
Qed.

Lemma C_finishes c vote a : forall i flag, flag || existsb (has c) (true_literals i a) = true ->
  runs (C_j c vote (length a) i flag) (map (R e) (true_literals i a) ++ [W f vote]).
Proof.
  induction a as [|b a IH]; intros i flag; simpl; [rewrite orb_false_r; intros ->; eauto|].
  rewrite orb_assoc. repeat eexists. rewrite (proj2 (either_literal _ _)); eauto.
Qed.

Lemma C_writes c vote k : forall i flag own, runs (C_j c vote k i flag) own -> forall l v, In (W l v) own ->
  exists a, length a = k /\ own = map (R e) (true_literals i a) ++ [W f v] /\ l = f /\
            v = if flag || existsb (has c) (true_literals i a) then vote else - vote.
Proof.
  induction k as [|k IH]; intros i flag own.
  { intros (rest & -> & ended) l v. simpl in ended. subst. intros [[= <- <-]|[]]. exists []. now destruct flag. }
  intros (seen & rest & -> & H) l v [|inside]; [easy|].
  destruct ((seen =? i) || _) eqn:literal; [|apply leave_runs in H as [? ->]; now destruct inside].
  apply either_literal in literal as [b ->]. destruct (IH _ _ _ H _ _ inside) as (a & <- & -> & ? & ?).
  exists (b :: a). simpl. now rewrite orb_assoc.
Qed.

Definition all_hold (cs : list clause) (literals : list Z) := forallb (fun c => existsb (has c) literals) cs.

Lemma clauses_finish a cs : forall vote, all_hold cs (true_literals 1 a) = true ->
  Forall2 runs (clause_threads (length a) vote cs) (clause_labels (true_literals 1 a) (length cs) vote).
Proof. induction cs; intros vote; simpl; [|intros []%andb_true_iff]; constructor; auto using C_finishes. Qed.

Lemma clauses_write n cs : forall vote owns, Forall2 runs (clause_threads n vote cs) owns ->
  forall l v, In (W l v) (concat owns) -> l = f /\ vote <= Z.abs v /\
  exists a, length a = n /\ forall x, In x (true_literals 1 a) -> In (R e x) (concat owns).
Proof.
  induction cs as [|c cs IH]; intros vote owns H; inversion_clear H as [|? own ? others first rest]; [easy|].
  simpl. intros l v [inside|inside]%in_app_iff.
  - destruct (C_writes _ _ _ _ _ _ first _ _ inside) as (a & ? & -> & ? & E).
    repeat split; [easy|destruct (_ || _); lia|]. exists a. auto 7 using in_or_app, in_map.
  - destruct (IH _ _ rest _ _ inside) as (? & ? & a & ? & ?). repeat split; [easy|lia|].
    exists a. auto using in_or_app.
Qed.

(* If every vote is there, and only the literals of a were on offer, then a satisfies every clause. *)
Lemma clauses_voted a cs : forall vote owns, 0 < vote -> Forall2 runs (clause_threads (length a) vote cs) owns ->
  (forall j, vote <= j < vote + Z.of_nat (length cs) -> In (W f j) (concat owns)) ->
  (forall x, x <> 0 -> In (R e x) (concat owns) -> In x (true_literals 1 a)) ->
  owns = clause_labels (true_literals 1 a) (length cs) vote /\ all_hold cs (true_literals 1 a) = true.
Proof.
  induction cs as [|c cs IH]; intros vote owns ? H'; inversion_clear H' as [|? own ? others first rest]; [easy|].
  cbn [length concat]. intros votes offered.
  assert (inside : In (W f vote) own).
  { destruct (in_app_or _ _ _ (votes vote ltac:(lia))) as [|later]; auto.
    apply (clauses_write _ _ _ _ rest) in later. lia. }
  destruct (C_writes _ _ _ _ _ _ first _ _ inside) as (a' & size & -> & _ & holds).
  assert (a' = a) as ->.
  { apply (literals_fix_assignment _ _ 1); try easy. intros x Hx.
    apply offered; [apply literal_range in Hx; lia|auto 7 using in_or_app, in_map]. }
  destruct (IH (vote + 1) others) as [-> others_hold]; auto using in_or_app; [lia| |].
  - intros j ?. destruct (in_app_or _ _ _ (votes j ltac:(lia))) as [[(? & ? & _)%in_map_iff|[[=]|[]]]%in_app_iff|];
      [easy|lia|easy].
  - simpl in *. rewrite others_hold. destruct existsb; [easy|lia].
Qed.
