(* To show that a graph is consistent, give a schedule: an order of its events in which each fits the memory. *)
From Tracecount Require Export Growth.

(* The place and the value of the last write to each location. *)
Definition memory := location -> nat * value.

Definition fits (m : memory) (e : event) : Prop :=
  match e with (R l v, p) => m l = (p, v) | (W l _, p) => p = S (fst (m l)) end.

Definition after (m : memory) (e : event) : memory :=
  match e with (R _ _, _) => m | (W l v, p) => fun l' => if l =? l' then (p, v) else m l' end.

Inductive pop (e : event) : graph -> graph -> Prop :=
| pop_here own others : pop e ((e :: own) :: others) (own :: others)
| pop_there own G G' : pop e G G' -> pop e (own :: G) (own :: G').

Inductive schedulable (m : memory) (G : graph) : Prop :=
| all_done : concat G = [] -> schedulable m G
| one_step e G' : pop e G G' -> fits m e -> schedulable (after m e) G' -> schedulable m G.

Lemma pop_behind e front G G' : pop e G G' -> pop e (front ++ G) (front ++ G').
Proof. induction front; simpl; auto using pop_there. Qed.

Lemma schedulable_idle m front G : schedulable m (front ++ G) -> schedulable m (front ++ [] :: G).
Proof.
  remember (front ++ G) as whole eqn:E. intros H. revert front G E.
  induction H as [m whole none|m whole e G' popped fit _ IH]; intros front G ->.
  { constructor. now rewrite concat_app in *. }
  enough (exists front' rest, G' = front' ++ rest /\ pop e (front ++ [] :: G) (front' ++ [] :: rest))
    as (? & ? & ? & ?) by eauto using one_step.
  clear - popped. revert G' popped. induction front as [|own front IH]; simpl; intros G' popped.
  - exists [], G'. simpl. auto using pop_there.
  - inversion popped as [rest|? ? ? later]; subst.
    + exists (rest :: front), G. simpl. auto using pop_here.
    + destruct (IH _ later) as (front' & rest & -> & ?). exists (own :: front'), rest. simpl. auto using pop_there.
Qed.

(* Runs the next event of the thread with this number, and leaves two goals: that it fits, and the rest. *)
Tactic Notation "move_thread" int_or_var(t) := eapply one_step; [do t apply pop_there; apply pop_here| |].

Fixpoint join (past future : graph) : graph :=
  match past, future with
  | done :: past, own :: future => (done ++ own) :: join past future
  | _, _ => []
  end.

Lemma pop_pushes e G G' : pop e G G' -> forall past, length past = length G ->
  exists past', push e past past' /\ length past' = length G' /\ join past' G' = join past G.
Proof.
  induction 1 as [|own G G' _ IH]; intros [|done past] size; try easy; injection size as size.
  - eexists. split; [apply push_here|]. simpl. rewrite <- app_assoc. auto.
  - destruct (IH past size) as (past' & ? & ? & ?). exists (done :: past'). simpl.
    repeat split; [now constructor|congruence..].
Qed.

Lemma schedulable_after init m G : schedulable m G -> forall past, length past = length G -> consistent init past ->
  (forall l, comes_last init (concat past) (R l (snd (m l)), fst (m l))) -> consistent init (join past G).
Proof.
  induction 1 as [m G none|m G e G' popped fit _ IH]; intros past size ok agrees.
  - replace (join past G) with past; auto. clear - size none. revert G size none.
    induction past as [|done past IH]; intros [|[] G] size none; try easy.
    simpl. rewrite app_nil_r. f_equal. auto.
  - destruct (pop_pushes _ _ _ popped past size) as (past' & pushed & size' & <-). apply IH; auto.
    + apply (consistent_push pushed ok). destruct e as [[l v|l v] p]; specialize (agrees l); simpl in *.
      * now rewrite fit in agrees.
      * lia.
    + intros l. destruct (agrees l) as [last source]. simpl. unfold written, places in *.
      rewrite (push_events pushed). destruct e as [[l' v|l' v] p]; simpl in *; [tauto|].
      destruct (Nat.eqb_spec l' l); simpl; [subst|]; intuition.
Qed.

Lemma schedulable_consistent init G : schedulable (fun l => (0, init l)) G -> consistent init G.
Proof.
  intros H. set (past := map (fun _ => @nil event) G).
  assert (none : concat past = []) by (clear; now induction G).
  replace G with (join past G) by (clear; induction G; simpl in *; congruence).
  apply (schedulable_after _ _ _ H); [apply map_length|now apply consistent_empty|].
  intros l. rewrite none. split; [|left]; easy.
Qed.
