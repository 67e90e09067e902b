(* Each of n items is in the share k / n of the subsets of the size k. *)
From Coq Require Import Lia.
From Tracecount Require Import Estimators.
Local Open Scope nat_scope.

Fixpoint choose (n k : nat) : nat :=
  match k, n with 0, _ => 1 | S _, 0 => 0 | S j, S n => choose n j + choose n k end.

Lemma choose_none n : choose n 0 = 1.
Proof. now destruct n. Qed.

Lemma choose_positive n : forall k, k <= n -> 0 < choose n k.
Proof. induction n as [|n IH]; intros [|k] ?; simpl; try lia. specialize (IH k). lia. Qed.

Lemma absorption n : forall k, S k * choose (S n) (S k) = S n * choose n k.
Proof.
  induction n as [|n IH]; intros k; [destruct k; simpl; lia|].
  change (choose (S (S n)) (S k)) with (choose (S n) k + choose (S n) (S k)). pose proof (IH k).
  destruct k as [|k]; [rewrite !choose_none in *; lia|]. pose proof (IH k).
  assert (choose (S n) (S k) = choose n k + choose n (S k)) by easy. nia.
Qed.

Section Items.
  Context {A : Type} (f : A -> nat).
  Let total xs := list_sum (map f xs).

  Lemma subsets_length (xs : list A) : forall k, length (subsets k xs) = choose (length xs) k.
  Proof. induction xs; intros [|k]; simpl; auto. now rewrite app_length, map_length, !IHxs. Qed.

  Lemma in_subsets (xs : list A) : forall k ys, In ys (subsets k xs) -> length ys = k /\ incl ys xs.
  Proof.
    induction xs as [|x xs IH]; intros [|k] ys; simpl; try easy; try now intros [<-|[]].
    intros [(zs & <- & []%IH)%in_map_iff|[]%IH]%in_app_iff; simpl; auto with datatypes.
  Qed.

  Lemma total_with x yss : list_sum (map total (map (cons x) yss)) = length yss * f x + list_sum (map total yss).
  Proof. induction yss; simpl; auto. rewrite IHyss. unfold total. simpl. lia. Qed.

  Lemma subsets_total xs : forall x k,
    list_sum (map total (subsets (S k) (x :: xs))) = choose (length xs) k * total (x :: xs).
  Proof.
    induction xs as [|y xs IH]; intros x k; [destruct k; simpl; lia|].
    change (subsets (S k) (x :: y :: xs)) with (map (cons x) (subsets k (y :: xs)) ++ subsets (S k) (y :: xs)).
    rewrite map_app, list_sum_app, total_with, subsets_length, IH.
    destruct k as [|k]; [rewrite !choose_none|rewrite IH]; unfold total; simpl; lia.
  Qed.

  Lemma subsets_share k xs : length xs * list_sum (map total (subsets k xs)) = k * length (subsets k xs) * total xs.
  Proof.
    destruct xs as [|x xs], k as [|k]; try (unfold total; simpl; lia).
    rewrite subsets_total, subsets_length. cbn [length]. rewrite absorption. lia.
  Qed.
End Items.
