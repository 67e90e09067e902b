(* The four-location reduction (appendix A.1, second theorem). T_i is the value i, F_i is -i, and $ is 0.
   Each loop has `rounds` rounds to go, and is in round i. *)
From Tracecount Require Export Programs Formulas.
Local Open Scope Z_scope.

Definition d : location := 0%nat.
Definition e : location := 1%nat.
Definition f : location := 2%nat.
Definition g : location := 3%nat.

Definition leave : thread := Read g (fun _ => Done).

Fixpoint T1 (rounds : nat) (i : Z) (next : thread) : thread :=
  match rounds with
  | O => next
  | S rounds => Write d i (Read d (fun seen => if seen =? - i then T1 rounds (i + 1) next else leave))
  end.

Fixpoint T2 (rounds : nat) (i : Z) : thread :=
  match rounds with
  | O => Done
  | S rounds => Read d (fun seen => if seen =? i then Write d (- i) (T2 rounds (i + 1)) else leave)
  end.

Fixpoint T3 (rounds : nat) (i : Z) : thread :=
  match rounds with
  | O => Write g 1 Done
  | S rounds => Read d (fun seen => if (seen =? i) || (seen =? - i) then Write e seen (T3 rounds (i + 1)) else leave)
  end.

(* The vote of C_j is n + j. *)
Fixpoint T4 (rounds : nat) (vote : Z) (flag : bool) (next : bool -> thread) : thread :=
  match rounds with
  | O => next flag
  | S rounds => Read f (fun seen => T4 rounds (vote + 1) (flag && (seen =? vote)) next)
  end.

Fixpoint C_j (c : clause) (vote : Z) (rounds : nat) (i : Z) (flag : bool) : thread :=
  match rounds with
  | O => Write f (if flag then vote else - vote) Done
  | S rounds =>
      Read e (fun seen =>
      if (seen =? i) || (seen =? - i) then C_j c vote rounds (i + 1) (flag || has c seen) else leave)
  end.

Fixpoint clause_threads (n : nat) (vote : Z) (cs : list clause) : list thread :=
  match cs with
  | [] => []
  | c :: cs => C_j c vote n 1 false :: clause_threads n (vote + 1) cs
  end.

(* The repair gives a formula with variables but no clause the clause (x1 or not x1). *)
Definition clauses_of (which : edition) (phi : formula) : list clause :=
  match which, clauses phi, variables phi with
  | Repaired, [], S _ => [[1; -1]]
  | _, cs, _ => cs
  end.

(* In the repair T1 ends by writing END, and T4 clears its flag unless it reads that. *)
Definition with_last_step (which : edition) (phi : formula) (last_step : bool -> thread) : program :=
  let n := variables phi in
  let cs := clauses_of which phi in
  let END := Z.of_nat n + Z.of_nat (length cs) + 1 in
  let end_of_T1 := match which with Repaired => Write d END Done | AsPrinted => Done end in
  let end_of_T4 flag :=
    match which with
    | Repaired => Read d (fun seen => last_step (flag && (seen =? END)))
    | AsPrinted => last_step flag
    end in
  {| initial := fun _ => 0;
     threads := T1 n 1 end_of_T1 :: T2 n 1 :: T3 n 1 :: T4 (length cs) (Z.of_nat n + 1) true end_of_T4
                :: clause_threads n (Z.of_nat n + 1) cs |}.

Definition P_phi which phi := with_last_step which phi (fun flag => if flag then Done else leave).
Definition P' which phi := with_last_step which phi (fun _ => leave).
