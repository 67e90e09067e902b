(* The two-thread reduction (appendix A.1, first theorem). The r_i, which only t2 touches, are local to it. *)
From Tracecount Require Export Programs Formulas.
Local Open Scope Z_scope.

Definition x1 : location := 0%nat.
Definition x2 : location := 1%nat.
Definition F : value := 0.
Definition T : value := 1.
Definition DOLLAR : value := 2.

Fixpoint t1 (rounds : nat) : thread :=
  match rounds with
  | O => Write x2 T Done
  | S rounds => Write x1 T (Write x1 F (Write x1 DOLLAR (t1 rounds)))
  end.

Definition leave : thread := Read x2 (fun _ => Done).

Fixpoint t2 (rounds : nat) (r : assignment) (last_step : assignment -> thread) : thread :=
  match rounds with
  | O => last_step r
  | S rounds =>
      Read x1 (fun first => if first =? DOLLAR then leave else
      Read x1 (fun second => if second =? DOLLAR then t2 rounds (r ++ [first =? T]) last_step else leave))
  end.

(* The repair starts x1 at $. *)
Definition start (which : edition) (l : location) : value :=
  match which with
  | Repaired => if (l =? x1)%nat then DOLLAR else F
  | AsPrinted => F
  end.

Definition with_last_step which phi last_step : program :=
  {| initial := start which; threads := [t1 (variables phi); t2 (variables phi) [] last_step] |}.

Definition P_phi which phi := with_last_step which phi (fun r => if satisfies phi r then Done else leave).
Definition P' which phi := with_last_step which phi (fun _ => leave).
