(* The executions are the maximal reachable graphs of T(P), and every path of T(P) ends. *)
From Tracecount Require Export Transitions Growth.

(* The labels are those of a run of the thread so far. *)
Fixpoint begins (t : thread) (done : list label) {struct done} : Prop :=
  match done, t with
  | [], _ => True
  | R l v :: rest, Read l' next => l = l' /\ begins (next v) rest
  | W l v :: rest, Write l' v' next => l = l' /\ v = v' /\ begins next rest
  | _, _ => False
  end.

Lemma begins_app done more t : begins t (done ++ more) <-> begins t done /\ begins (resume t done) more.
Proof. revert t. induction done as [|[] done IH]; intros []; simpl; rewrite ?IH; tauto. Qed.

Lemma resume_app done more t : begins t done -> resume t (done ++ more) = resume (resume t done) more.
Proof. revert t. induction done as [|[] done IH]; intros []; simpl; intuition. Qed.

Lemma runs_begins t done : runs t done <-> begins t done /\ resume t done = Done.
Proof.
  revert done. induction t as [|l next IH|l v next IH]; intros done; simpl; split.
  - now intros ->.
  - now destruct done as [|[]].
  - intros (v & rest & -> & H%IH). simpl. tauto.
  - destruct done as [|[]]; simpl; try easy. intros [[-> ?] ?]. do 2 eexists. split; eauto. now apply IH.
  - intros (rest & -> & H%IH). simpl. tauto.
  - destruct done as [|[]]; simpl; try easy. intros [(-> & -> & ?) ?]. eexists. split; eauto. now apply IH.
Qed.

Lemma value_at_cases init events l p :
  In (W l (value_at init events l p), p) events \/
  (value_at init events l p = init l /\ forall v, ~ In (W l v, p) events).
Proof.
  induction events as [|[[l' v|l' v] q] events IH]; simpl; [tauto|firstorder congruence|].
  destruct (Nat.eqb_spec l' l), (Nat.eqb_spec q p); simpl; subst; auto; firstorder congruence.
Qed.

Lemma next_event_spec init events t e : well_formed init events ->
  In e (next_event init events t) <-> begins t [fst e] /\ comes_last init events e.
Proof.
  intros wf.
  assert (latest : forall l, let p := length (places l events) in written init events l (value_at init events l p) p).
  { intros l p. destruct (value_at_cases init events l p) as [|[-> none]]; [now right|left]. split; auto.
    destruct (Nat.eq_dec p 0); auto. destruct (proj2 (place_range wf l p)) as (v & []%none). lia. }
  split.
  - destruct t; simpl; [easy| |]; intros [<-|[]]; simpl; auto.
  - destruct e as [[] p], t; simpl; try tauto.
    + intros ([-> _] & -> & source). rewrite (written_unique wf source (latest _)). auto.
    + intros ((-> & -> & _) & ->). auto.
Qed.

Section Extensions.
  Context (next : thread -> list event) (allowed : event -> Prop).
  Context (next_spec : forall t e, In e (next t) <-> begins t [fst e] /\ allowed e).

  Lemma extension_pushes G : forall ts G', Forall2 begins ts (labels G) -> In G' (extensions next ts G) ->
    exists e, push e G G' /\ allowed e /\ Forall2 begins ts (labels G').
  Proof.
    induction G as [|own G IH]; intros ts G' so_far; invert so_far; simpl; [easy|].
    intros [(e & <- & []%next_spec)%in_map_iff|(G1 & <- & later)%in_map_iff]%in_app_iff.
    - exists e. repeat constructor; auto. rewrite map_app. now apply begins_app.
    - apply IH in later as (e & ? & ? & ?); auto. exists e. now repeat constructor.
  Qed.

  Lemma push_extends e G G' : push e G G' -> allowed e -> forall ts, Forall2 begins ts (labels G') ->
    In G' (extensions next ts G).
  Proof.
    induction 1; intros ok ts so_far; inversion so_far as [|t ? ? ? first]; subst; simpl; apply in_app_iff.
    - left. apply in_map_iff. exists e. rewrite map_app, begins_app in first. now rewrite next_spec.
    - auto using in_map.
  Qed.
End Extensions.

Lemma push_begins e G G' : push e G G' -> forall ts, Forall2 begins ts (labels G') -> Forall2 begins ts (labels G).
Proof.
  induction 1; intros ts so_far; inversion so_far as [|t ? ? ? first]; subst; constructor; auto.
  now rewrite map_app, begins_app in first.
Qed.

Lemma reachable_sound P G : reachable P G -> Forall2 begins (threads P) (labels G) /\ consistent (initial P) G.
Proof.
  induction 1 as [|G G' _ [so_far ok] step].
  - unfold empty_graph. split; [|apply consistent_empty]; induction (threads P); simpl; auto. now constructor.
  - destruct (extension_pushes _ _ (fun t e => next_event_spec _ _ t e (proj1 ok)) _ _ _ so_far step)
      as (e & ? & ? & ?). eauto using consistent_push.
Qed.

Lemma reachable_complete P G : Forall2 begins (threads P) (labels G) -> consistent (initial P) G -> reachable P G.
Proof.
  remember (length (concat G)) as n eqn:size. revert G size. induction n as [|n IH]; intros G size so_far ok.
  - replace G with (empty_graph P); [constructor|]. unfold empty_graph. clear ok. revert so_far.
    generalize (threads P). induction G as [|[] G IH]; intros ts so_far; invert so_far; try easy.
    simpl. f_equal. auto.
  - destruct (consistent_pop ok) as (e & G0 & pushed & ok0 & last); [intros E; now rewrite E in size|].
    rewrite (push_events pushed) in size. apply by_step with G0; [eauto using push_begins|].
    exact (push_extends _ _ (fun t e => next_event_spec _ _ t e (proj1 ok0)) _ _ _ pushed last _ so_far).
Qed.

Lemma finished init events G : forall ts,
  Forall2 runs ts (labels G) <-> Forall2 begins ts (labels G) /\ extensions (next_event init events) ts G = [].
Proof.
  induction G as [|own G IH]; intros ts; split.
  - intros H. invert H. now repeat constructor.
  - intros [H _]. invert H. constructor.
  - inversion_clear 1 as [|t ? ? ? first rest]. apply runs_begins in first as [? ended]. apply IH in rest as [? none].
    simpl. rewrite ended, none. auto.
  - intros [H none]. inversion H as [|t]; subst. apply app_eq_nil in none as [ended%map_eq_nil none%map_eq_nil].
    constructor; [apply runs_begins|now apply IH]. now destruct (resume t (map fst own)).
Qed.

Lemma execution_iff_maximal P G : execution P G <-> reachable P G /\ successors P G = [].
Proof.
  unfold execution, successors. rewrite (finished (initial P) (concat G)).
  pose proof (reachable_sound P G). pose proof (reachable_complete P G). tauto.
Qed.

Definition follows (later t : thread) : Prop := exists x, begins t [x] /\ later = resume t [x].

Lemma follows_ends t : Acc follows t.
Proof. induction t; constructor; intros ? ([] & ? & ->); simpl in *; easy. Qed.

Definition grows (ts : list thread) (G' G : graph) : Prop :=
  (exists e, push e G G') /\ Forall2 begins ts (labels G').

(* Each step shortens what is left of one thread, and leaves the others alone. *)
Lemma growth_ends ts : forall G, Acc (grows ts) G.
Proof.
  induction ts as [|t ts IH].
  { constructor. intros G' [(e & []) so_far]; invert so_far. }
  intros [|own G]; [constructor; intros G' [(e & pushed) _]; invert pushed|].
  remember (resume t (map fst own)) as left eqn:E. revert own G E.
  induction (follows_ends left) as [left _ shorter]. intros own G ->. induction (IH G) as [G _ others].
  constructor. intros G' [(e & pushed) so_far]. invert pushed; inversion so_far as [|? ? ? ? first]; subst.
  - eapply shorter; [|reflexivity]. rewrite map_app in *. apply begins_app in first as [].
    exists (fst e). split; [easy|now apply resume_app].
  - apply others. split; eauto.
Qed.

Lemma successor_grows P G G' : reachable P G -> In G' (successors P G) -> grows (threads P) G' G.
Proof.
  intros [so_far [wf _]]%reachable_sound step.
  destruct (extension_pushes _ _ (fun t e => next_event_spec _ _ t e wf) _ _ _ so_far step) as (e & ? & ? & ?).
  split; eauto.
Qed.
