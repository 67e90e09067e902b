(* A counter that computes. It goes through T(P) level by level, and keeps each graph of a level once. *)
From Coq Require Import FMapPositive.
From Tracecount Require Export Reachability.

Definition same_event (a b : event) : bool :=
  match a, b with
  | (R l v, p), (R l' v', p') | (W l v, p), (W l' v', p') => (l =? l') && (v =? v')%Z && (p =? p')
  | _, _ => false
  end.

Fixpoint same_list {A} (same : A -> A -> bool) (xs ys : list A) : bool :=
  match xs, ys with
  | [], [] => true
  | x :: xs, y :: ys => same x y && same_list same xs ys
  | _, _ => false
  end.

Definition same_graph : graph -> graph -> bool := same_list (same_list same_event).

(* Only the speed depends on this function. *)
Definition hash (G : graph) : positive :=
  fold_left (fun h own => xO (fold_left (fun h e => xO (Nat.iter (S (snd e)) xI h)) own h)) G xH.

Definition bucket (seen : PositiveMap.t (list graph)) h := match PositiveMap.find h seen with Some b => b | _ => [] end.

Fixpoint distinct (seen : PositiveMap.t (list graph)) (Gs : list graph) : list graph :=
  match Gs with
  | [] => []
  | G :: Gs =>
      let h := hash G in
      let alike := bucket seen h in
      if existsb (same_graph G) alike then distinct seen Gs
      else G :: distinct (PositiveMap.add h (G :: alike) seen) Gs
  end.

Definition next_level P (level : list graph) := distinct (PositiveMap.empty _) (flat_map (successors P) level).
Definition is_maximal P G := match successors P G with [] => true | _ => false end.

Fixpoint maximal_from P (fuel : nat) (level : list graph) : option (list graph) :=
  match level, fuel with
  | [], _ => Some []
  | _, 0 => None
  | _, S fuel => option_map (app (filter (is_maximal P) level)) (maximal_from P fuel (next_level P level))
  end.

(* None if an execution has `fuel` events or more. *)
Definition count (fuel : nat) (P : program) : option nat :=
  option_map (@length _) (maximal_from P fuel [empty_graph P]).

Lemma same_list_spec {A} (same : A -> A -> bool) : (forall x y, same x y = true <-> x = y) ->
  forall xs ys, same_list same xs ys = true <-> xs = ys.
Proof.
  intros spec. induction xs as [|x xs IH]; intros [|y ys]; simpl; try easy.
  rewrite andb_true_iff, spec, IH. intuition congruence.
Qed.

Lemma same_graph_spec G H : reflect (G = H) (same_graph G H).
Proof.
  apply iff_reflect. symmetry. apply same_list_spec, same_list_spec. intros [[] ?] [[] ?]; simpl; try easy.
  all: rewrite !andb_true_iff, !Nat.eqb_eq, Z.eqb_eq; intuition congruence.
Qed.

Lemma member_spec G Gs : reflect (In G Gs) (existsb (same_graph G) Gs).
Proof.
  apply iff_reflect. induction Gs as [|H Gs IH]; simpl; [easy|]. destruct (same_graph_spec G H); intuition congruence.
Qed.

Lemma distinct_spec Gs : forall seen,
  NoDup (distinct seen Gs) /\ forall G, In G (distinct seen Gs) <-> In G Gs /\ ~ In G (bucket seen (hash G)).
Proof.
  induction Gs as [|H Gs IH]; intros seen; simpl; [split; [constructor|tauto]|].
  destruct (member_spec H (bucket seen (hash H))) as [old|new].
  { split; [apply IH|]. intros G. rewrite (proj2 (IH _)). intuition congruence. }
  set (seen' := PositiveMap.add _ _ _).
  assert (added : forall G, In G (bucket seen' (hash G)) <-> H = G \/ In G (bucket seen (hash G))).
  { intros G. unfold bucket at 1, seen'. destruct (Pos.eq_dec (hash G) (hash H)) as [->|].
    - now rewrite PositiveMap.gss.
    - rewrite PositiveMap.gso by easy. fold (bucket seen (hash G)). intuition congruence. }
  destruct (IH seen') as [once members]. split.
  - constructor; auto. rewrite members, added. tauto.
  - intros G. simpl. rewrite members, added. destruct (same_graph_spec H G); subst; tauto.
Qed.

Lemma in_next_level P level G' : In G' (next_level P level) <-> exists G, In G level /\ In G' (successors P G).
Proof.
  unfold next_level. rewrite (proj2 (distinct_spec _ _)), in_flat_map. unfold bucket.
  rewrite PositiveMap.gempty. simpl. tauto.
Qed.

Lemma successor_size P G G' : reachable P G -> In G' (successors P G) -> length (concat G') = S (length (concat G)).
Proof.
  intros H step. destruct (successor_grows P G G' H step) as [(e & pushed) _]. now rewrite (push_events pushed).
Qed.

Definition is_level P n (level : list graph) :=
  NoDup level /\ forall G, In G level <-> reachable P G /\ length (concat G) = n.

Lemma empty_size P : length (concat (empty_graph P)) = 0.
Proof. unfold empty_graph. now induction (threads P). Qed.

Lemma first_level P : is_level P 0 [empty_graph P].
Proof.
  split; [now repeat constructor|]. intros G. split.
  - intros [<-|[]]. auto using at_start, empty_size.
  - intros [[|G0 G1 H step] size]; [now left|]. now rewrite (successor_size _ _ _ H step) in size.
Qed.

Lemma later_level P n level : is_level P n level -> is_level P (S n) (next_level P level).
Proof.
  intros [_ members]. split; [apply distinct_spec|]. intros G'. rewrite in_next_level. split.
  - intros (G & [H <-]%members & step). eauto using by_step, successor_size.
  - intros [[|G G1 H step] size]; [now rewrite empty_size in size|].
    rewrite (successor_size _ _ _ H step) in size. exists G. rewrite members. auto.
Qed.

Lemma past_the_end P n G : is_level P n [] -> reachable P G -> length (concat G) < n.
Proof.
  intros [_ members] H.
  assert (other : forall G, reachable P G -> length (concat G) <> n) by (intros G1 ? ?; now apply (members G1)).
  induction H as [|G G' H IH step].
  - specialize (other _ (at_start P)). rewrite empty_size in *. lia.
  - specialize (other _ (by_step _ _ _ H step)). rewrite (successor_size _ _ _ H step) in *. lia.
Qed.

Lemma maximal_from_spec P fuel : forall n level all, is_level P n level -> maximal_from P fuel level = Some all ->
  NoDup all /\ forall G, In G all <-> execution P G /\ n <= length (concat G).
Proof.
  assert (ended : forall n, is_level P n [] ->
    NoDup (@nil graph) /\ forall G, In G [] <-> execution P G /\ n <= length (concat G)).
  { intros n H. split; [constructor|]. split; [easy|].
    intros [[small%(past_the_end _ _ _ H) _]%execution_iff_maximal ?]. lia. }
  induction fuel as [|fuel IH]; intros n [|G0 level] all H; try (intros [= <-]; now apply ended); try easy.
  cbn [maximal_from]. set (here := G0 :: level) in *. clearbody here.
  destruct (maximal_from P fuel _) as [later|] eqn:E; [intros [= <-]|easy].
  destruct (IH _ _ _ (later_level _ _ _ H) E) as [once members].
  assert (now : forall G, In G (filter (is_maximal P) here) <-> execution P G /\ length (concat G) = n).
  { intros G. rewrite filter_In, (proj2 H), execution_iff_maximal. unfold is_maximal.
    destruct (successors P G); intuition easy. }
  split.
  - apply NoDup_append; [apply NoDup_filter, H|easy|]. intros G []%now []%members. lia.
  - intros G. rewrite in_app_iff, now, members. destruct (Nat.eq_dec (length (concat G)) n); intuition lia.
Qed.

Lemma count_sound fuel P c : count fuel P = Some c -> C P c.
Proof.
  unfold count. destruct maximal_from as [all|] eqn:E; [intros [= <-]|easy].
  destruct (maximal_from_spec _ _ _ _ _ (first_level P) E) as [once members].
  exists all. split; [easy|]. split; [|easy]. intros G. rewrite members. intuition lia.
Qed.

Fixpoint ends_within P (fuel : nat) (G : graph) : Prop :=
  match fuel with 0 => False | S fuel => forall G', In G' (successors P G) -> ends_within P fuel G' end.

Lemma paths_end P G : reachable P G -> exists enough, forall fuel, enough <= fuel -> ends_within P fuel G.
Proof.
  induction (growth_ends (threads P) G) as [G _ IH]. intros H.
  assert (all : forall Gs, incl Gs (successors P G) ->
    exists enough, forall fuel G', enough <= fuel -> In G' Gs -> ends_within P fuel G').
  { induction Gs as [|G' Gs IHGs]; [now exists 0|]. intros [step (a & Ha)%IHGs]%incl_cons_inv.
    destruct (IH G') as (b & Hb); eauto using successor_grows, by_step.
    exists (a + b). intros fuel G1 ? [<-|]; [apply Hb|apply Ha]; auto; lia. }
  destruct (all _ (incl_refl _)) as (a & Ha). exists (S a). intros [|fuel] ?; [lia|]. intros G'. apply Ha. lia.
Qed.

Lemma count_ends P : exists fuel c, count fuel P = Some c.
Proof.
  assert (ends : forall fuel level, (forall G, In G level -> ends_within P fuel G) ->
    exists all, maximal_from P fuel level = Some all).
  { induction fuel as [|fuel IH]; intros [|G level] H; try (now exists []); [destruct (H G (in_eq _ _))|].
    cbn [maximal_from]. destruct (IH (next_level P (G :: level))) as (all & ->); [|simpl; eauto].
    intros G' (G1 & inside%H & step)%in_next_level. auto. }
  destruct (paths_end P _ (at_start P)) as (fuel & H). exists fuel. unfold count.
  destruct (ends fuel [empty_graph P]) as (all & ->); [intros G [<-|[]]|simpl]; eauto.
Qed.

Lemma C_exists P : exists c, C P c.
Proof. destruct (count_ends P) as (fuel & c & H). eauto using count_sound. Qed.

Lemma C_unique P c c' : C P c -> C P c' -> c = c'.
Proof.
  intros (xs & ? & Hx & <-) (ys & ? & Hy & <-). apply Permutation_length, NoDup_Permutation; auto.
  intros G. now rewrite Hx, Hy.
Qed.

Lemma count_exact P c : C P c <-> exists fuel, count fuel P = Some c.
Proof.
  split; [|intros [fuel H]; eauto using count_sound].
  intros H. destruct (count_ends P) as (fuel & c' & E). exists fuel.
  now rewrite (C_unique P c c' H (count_sound _ _ _ E)).
Qed.

Lemma C_defined P : exists! c, C P c.
Proof. destruct (C_exists P) as (c & H). exists c. split; eauto using C_unique. Qed.
