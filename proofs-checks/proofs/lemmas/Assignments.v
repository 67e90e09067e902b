(* The list of all assignments, and the literals that an assignment makes true. *)
From Tracecount Require Export Formulas Lists.

Lemma in_assignments n a : In a (assignments n) <-> length a = n.
Proof.
  revert a. induction n as [|n IH]; intros a; simpl.
  - destruct a; simpl; intuition easy.
  - rewrite in_app_iff, !in_map_iff. split.
    + now intros [(r & <- & <-%IH)|(r & <- & <-%IH)].
    + destruct a as [|[] a]; intros [= H%IH]; eauto.
Qed.

Lemma assignments_differ n : NoDup (assignments n).
Proof.
  induction n; simpl; [now repeat constructor|]. apply NoDup_append; try (apply NoDup_map_on; congruence).
  now intros a (? & <- & _)%in_map_iff (? & ? & _)%in_map_iff.
Qed.

Lemma assignments_length n : length (assignments n) = 2 ^ n.
Proof. induction n; simpl; auto. rewrite app_length, !map_length. lia. Qed.

Local Open Scope Z_scope.

Lemma literal_range a : forall i v, 0 < i -> In v (true_literals i a) -> i <= Z.abs v < i + Z.of_nat (length a).
Proof.
  induction a as [|b a IH]; intros i v ?; [easy|]. cbn [length]. intros [<-|H'%IH]; [destruct b|..]; lia.
Qed.

Lemma literal_exists a : forall i j, 0 < i <= j -> j < i + Z.of_nat (length a) ->
  exists v, In v (true_literals i a) /\ Z.abs v = j.
Proof.
  induction a as [|b a IH]; cbn [length]; intros i j ? ?; [lia|]. destruct (Z.eq_dec i j).
  - eexists. split; [now left|destruct b; lia].
  - destruct (IH (i + 1) j) as (v & ? & ?); [lia..|]. exists v. simpl. auto.
Qed.

Lemma literals_fix_assignment a : forall a' i, 0 < i -> length a = length a' ->
  incl (true_literals i a) (true_literals i a') -> a = a'.
Proof.
  induction a as [|b a IH]; intros [|b' a'] i ? size inside; try easy. injection size as size.
  apply incl_cons_inv in inside as [first rest]. f_equal.
  - destruct first as [|later%literal_range]; destruct b, b'; auto; lia.
  - apply (IH a' (i + 1)); [lia..|]. intros v Hv. destruct (rest v Hv); auto.
    apply literal_range in Hv; destruct b'; lia.
Qed.
