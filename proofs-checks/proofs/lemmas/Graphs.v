(* What consistency says about the events of a graph, in the forms that the other proofs use. *)
From Tracecount Require Export Executions Lists.

Definition location_of (x : label) : location := match x with R l _ | W l _ => l end.
Definition value_of (x : label) : value := match x with R _ v | W _ v => v end.

Lemma in_places l p events : In p (places l events) <-> exists v, In (W l v, p) events.
Proof.
  unfold places. rewrite in_flat_map. split.
  - intros ([[|l' v] q] & He & Hp); [easy|]. destruct (Nat.eqb_spec l' l); [|easy].
    destruct Hp as [<-|[]]. subst. eauto.
  - intros (v & H). exists (W l v, p). rewrite Nat.eqb_refl. simpl. auto.
Qed.

Lemma in_events G e : In e (concat G) <-> exists x, event_at G x = Some e.
Proof.
  rewrite in_concat. unfold event_at. split.
  - intros (own & (t & _ & <-)%(In_nth _ _ []) & (i & H)%In_nth_error). now exists (t, i).
  - intros ([t i] & H%nth_error_In). simpl in H. destruct (nth_in_or_default t G []) as [|E]; eauto.
    now rewrite E in H.
Qed.

Section WellFormed.
  Context {init : location -> value} {events : list event} (wf : well_formed init events).

  Lemma place_range l p : (exists v, In (W l v, p) events) <-> 1 <= p <= length (places l events).
  Proof. rewrite <- in_places, (proj1 wf l) at 1. rewrite in_seq. lia. Qed.

  Lemma write_range {l v p} : In (W l v, p) events -> 1 <= p <= length (places l events).
  Proof. intros. apply place_range. eauto. Qed.

  Lemma places_differ l : NoDup (places l events).
  Proof. rewrite (proj1 wf l). apply seq_NoDup. Qed.

  Lemma written_unique {l v v' p} : written init events l v p -> written init events l v' p -> v = v'.
  Proof.
    intros [[? ?]|H] [[? ?]|H']; try congruence; try (apply write_range in H; lia); try (apply write_range in H'; lia).
    enough ((W l v, p) = (W l v', p)) by congruence.
    apply (same_image _ _ _ _ p (places_differ l) H H'); rewrite Nat.eqb_refl; simpl; auto.
  Qed.

  Lemma event_written {x p} : In (x, p) events -> written init events (location_of x) (value_of x) p.
  Proof. destruct x; [apply wf|now right]. Qed.

  Lemma event_range {x p} : In (x, p) events -> p <= length (places (location_of x) events).
  Proof. intros [[]|H%write_range]%event_written; lia. Qed.
End WellFormed.

(* Coherence: along a thread, the places at one location do not fall. *)
Lemma coherence {init G before x p after y q} :
  consistent init G -> In (before ++ (x, p) :: after) G -> In (y, q) after ->
  location_of x = location_of y -> p <= q.
Proof.
  intros [wf sc] (t & _ & Ht)%(In_nth _ _ []) (j & Hj)%In_nth_error same.
  destruct (le_lt_dec p q) as [|falls]; [easy|exfalso].
  set (a := (t, length before)). set (b := (t, length before + S j)).
  assert (Ha : event_at G a = Some (x, p)).
  { unfold event_at. simpl. now rewrite Ht, nth_error_app2, Nat.sub_diag. }
  assert (Hb : event_at G b = Some (y, q)).
  { unfold event_at. simpl. rewrite Ht, nth_error_app2 by lia.
    now replace (length before + S j - length before) with (S j) by lia. }
  assert (back : forall c v, event_at G c = Some (W (location_of y) v, p) -> edge G b c).
  { intros c v Hc. do 2 eexists. repeat split; eauto. right. destruct y; now constructor. }
  apply (sc a), t_trans with b.
  { apply t_step. do 2 eexists. repeat split; eauto. left. split; simpl; lia. }
  destruct x as [l v|l v]; simpl in same; subst l; [|eauto using t_step].
  destruct (proj2 wf (location_of y) v p) as [[]|(c & Hc)%in_events]; [apply in_events; eauto|lia|].
  apply t_trans with c; apply t_step; eauto. do 2 eexists. repeat split; eauto using rf.
Qed.
