(* The gap reduction (appendix A.2), with K padding threads for the paper's n^k. F is 0, T is 1, and the locations are
   numbered from 0. The r_i, which only t0 touches, are local to it. *)
From Tracecount Require Export Programs Formulas.

(* Reads `rounds` locations, from the i-th on, and goes on with what it has read. *)
Fixpoint read_from (i : location) (rounds : nat) (r : assignment) (next : assignment -> thread) : thread :=
  match rounds with
  | 0 => next r
  | S rounds => Read i (fun v => read_from (S i) rounds (r ++ [(v =? 1)%Z]) next)
  end.

Definition t0 (phi : formula) (K : nat) : thread :=
  read_from 0 (variables phi) [] (fun r =>
  if satisfies phi r then read_from (variables phi) K [] (fun _ => Done) else Done).

Definition writer (i : location) : thread := Write i 1%Z Done.

Definition P_phi (phi : formula) (K : nat) : program :=
  {| initial := fun _ => 0%Z; threads := t0 phi K :: map writer (seq 0 (variables phi + K)) |}.
