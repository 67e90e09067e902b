(* When the labels of a consistent graph leave no choice for its places. *)
From Tracecount Require Export Graphs.

Definition rising (own : list event) : Prop :=
  forall before x p after y q,
    own = before ++ (x, p) :: after -> In (y, q) after -> location_of x = location_of y -> p <= q.

Lemma threads_rise {init G own} : consistent init G -> In own G -> rising own.
Proof. intros ok inside before x p after y q ->. exact (coherence ok inside). Qed.

Lemma rising_cons {x p own} : rising ((x, p) :: own) ->
  rising own /\ forall y q, In (y, q) own -> location_of x = location_of y -> p <= q.
Proof.
  intros H. split.
  - intros before y q after z r ->. now apply (H ((x, p) :: before) y q after).
  - intros y q. now apply (H [] x p own).
Qed.

Lemma places_app l xs ys : places l (xs ++ ys) = places l xs ++ places l ys.
Proof. apply flat_map_app. Qed.

Definition no_writes (own : list label) : Prop := forall l v, ~ In (W l v) own.

Lemma no_places l own : no_writes (map fst own) -> places l own = [].
Proof.
  intros none. destruct (places l own) as [|p] eqn:E; auto.
  destruct (proj1 (in_places l p own)) as (v & H%(in_map fst)); [rewrite E; now left|]. now apply none in H.
Qed.

Lemma in_labels {G x p} : In (x, p) (concat G) -> In x (concat (labels G)).
Proof. unfold labels. rewrite <- concat_map. apply (in_map fst _ (x, p)). Qed.

Lemma has_source {init G} : consistent init G ->
  forall l v, In (R l v) (concat (labels G)) -> v = init l \/ In (W l v) (concat (labels G)).
Proof.
  intros [[_ reads] _] l v H. unfold labels in H. rewrite <- concat_map in H.
  apply in_map_iff in H as ([x p] & E & H). simpl in E. subst.
  destruct (reads _ _ _ H) as [[]|]; eauto using in_labels.
Qed.

(* If only the first thread writes, its writes have their places in program order. *)
Lemma sole_writer init before l v p after others :
  consistent init ((before ++ (W l v, p) :: after) :: others) -> no_writes (map fst (concat others)) ->
  p = S (length (places l before)).
Proof.
  intros ok none. pose proof (threads_rise ok (in_eq _ _)) as rises. destruct ok as [[order _] _].
  specialize (order l). simpl in order. rewrite !places_app, (no_places _ _ none), app_nil_r in order.
  simpl in order. rewrite Nat.eqb_refl, app_length in order. simpl in order.
  set (early := places l before) in *. set (late := places l after) in *.
  assert (range : forall q, In q early \/ p = q \/ In q late <-> 1 <= q < 1 + (length early + S (length late))).
  { intros q. now rewrite <- in_seq, <- order, in_app_iff. }
  pose proof (proj1 (range p) (or_intror (or_introl eq_refl))).
  assert (below : incl (seq 1 (p - 1)) early).
  { intros q ?%in_seq. destruct (proj2 (range q)) as [|[|(v' & Hq)%in_places]]; auto; try lia.
    pose proof (rises _ _ _ _ _ _ eq_refl Hq eq_refl). lia. }
  assert (above : incl (seq (S p) (length early + S (length late) - p)) late).
  { intros q ?%in_seq. destruct (proj2 (range q)) as [(v' & (xs & ys & E)%in_split)%in_places|[|]]; auto; try lia.
    enough (q <= p) by lia. apply (rises xs (W l v') q (ys ++ (W l v, p) :: after) (W l v)); auto using in_elt.
    now rewrite E, <- app_assoc. }
  apply NoDup_incl_length in below, above; auto using seq_NoDup. rewrite seq_length in *. lia.
Qed.

Lemma sole_writer_fixed init own own' others others' :
  consistent init (own :: others) -> no_writes (map fst (concat others)) ->
  consistent init (own' :: others') -> no_writes (map fst (concat others')) ->
  map fst own = map fst own' -> (forall l v, ~ In (R l v) (map fst own)) -> own = own'.
Proof.
  intros ok none ok' none'. change own with ([] ++ own) in ok. change own' with ([] ++ own') in ok'.
  revert own' ok ok'. generalize (@nil event).
  induction own as [|[x p] own IH]; intros before [|[x' p'] own'] ok ok' [=] writes; [easy|]. subst x'.
  destruct x as [l v|l v]; [destruct (writes l v); now left|].
  assert (p' = p) as -> by (apply sole_writer in ok, ok'; auto; congruence).
  f_equal. apply (IH (before ++ [(W l v, p)])); rewrite <- ?app_assoc; auto.
  intros l' v' ?. apply (writes l' v'). now right.
Qed.

(* Let a rank guess each event's place from its location and value. The guess is right at l if one thread meets the
   ranks 1, 2, ... there in order, up to the number of writes: its places must then rise strictly, so they are these. *)
Section Ranks.
  Context (rank : location -> value -> nat).

  Definition ranked (x : label) : event := (x, rank (location_of x) (value_of x)).
  Definition ranks (l : location) (own : list label) : list nat :=
    flat_map (fun x => if location_of x =? l then [rank l (value_of x)] else []) own.
  Definition writes_to (l : location) (own : list label) : list label :=
    filter (fun x => match x with W l' _ => l' =? l | _ => false end) own.

  Lemma count_writes l events : length (places l events) = length (writes_to l (map fst events)).
  Proof. induction events as [|[[|l' v] p]]; simpl; auto. destruct (l' =? l); simpl; auto. Qed.

  Lemma climb init events l : well_formed init events -> forall own n v q,
    incl own events -> rising own -> written init events l v q ->
    (forall y p, In (y, p) own -> l = location_of y -> q <= p) -> ranks l (map fst own) = seq (S (rank l v)) n ->
    q + n <= length (places l events) /\
    (q + n = length (places l events) ->
     forall j, j <= n -> exists v', written init events l v' (q + j) /\ rank l v' = rank l v + j).
  Proof.
    intros wf. induction own as [|[x p] own IH]; intros n v q inside rises source above order.
    - destruct n; [|easy]. split; [destruct source as [|H%(write_range wf)]; lia|].
      intros _ j ?. exists v. replace j with 0 by lia. now rewrite !Nat.add_0_r.
    - apply incl_cons_inv in inside as [here%(event_written wf) inside]. apply rising_cons in rises as [rises later].
      simpl in order. destruct (Nat.eqb_spec (location_of x) l) as [E|]; [|eauto using in_cons].
      rewrite E in *. destruct n as [|n]; [easy|]. injection order as step order.
      assert (q <= p) by eauto using in_eq.
      assert (q <> p) by (intros ->; rewrite (written_unique wf here source) in step; lia).
      destruct (IH n (value_of x) p) as [bound exact]; auto; [now rewrite step|]. split; [lia|].
      intros full [|j] ?; [exists v; now rewrite !Nat.add_0_r|].
      destruct (exact ltac:(lia) j) as (v' & ? & ?); [lia|]. exists v'. replace (q + S j) with (p + j) by lia.
      split; [easy|lia].
  Qed.

  Lemma ranks_are_places init G : consistent init G -> (forall l, rank l (init l) = 0) ->
    (forall l, exists own, In own (labels G) /\ ranks l own = seq 1 (length (writes_to l (concat (labels G))))) ->
    G = map (map ranked) (labels G).
  Proof.
    intros ok zero witness. pose proof ok as [wf _]. unfold labels at 1. rewrite map_map, <- (map_id G) at 1.
    apply map_ext_in. intros own Hown. rewrite map_map, <- (map_id own) at 1. apply map_ext_in. intros [x p] Hx.
    assert (inside : In (x, p) (concat G)) by (apply in_concat; eauto). unfold ranked. simpl. f_equal.
    destruct (witness (location_of x)) as (? & (climber & <- & Hc)%in_map_iff & order).
    unfold labels in order. rewrite <- concat_map, <- count_writes, <- (zero (location_of x)) in order.
    eapply (climb init (concat G) _ wf climber _ _ 0) in order as [_ exact].
    - destruct (exact eq_refl p (event_range wf inside)) as (v' & source & E).
      now rewrite (written_unique wf (event_written wf inside) source), E, zero.
    - intros y ?. apply in_concat. eauto.
    - exact (threads_rise ok Hc).
    - now left.
    - lia.
  Qed.
End Ranks.
