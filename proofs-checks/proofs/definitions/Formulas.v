(* Formulas in conjunctive normal form, and the number of their models. *)
From Coq Require Export ZArith List Bool.
Export ListNotations.

(* As in DIMACS, the literal i is the i-th variable, and -i is its negation. Any other number is a false literal. *)
Notation clause := (list Z).
Record formula := { variables : nat; clauses : list clause }.

Notation assignment := (list bool).

Fixpoint assignments (n : nat) : list assignment :=
  match n with
  | 0 => [[]]
  | S n => map (cons true) (assignments n) ++ map (cons false) (assignments n)
  end.

(* The literals that an assignment makes true, if its first variable is the i-th. *)
Fixpoint true_literals (i : Z) (a : assignment) : list Z :=
  match a with
  | [] => []
  | b :: a => (if b then i else - i)%Z :: true_literals (i + 1) a
  end.

Definition has (c : clause) (literal : Z) : bool := existsb (Z.eqb literal) c.

Definition satisfies (phi : formula) (a : assignment) : bool :=
  forallb (fun c => existsb (has c) (true_literals 1 a)) (clauses phi).

Definition models (phi : formula) : nat := length (filter (satisfies phi) (assignments (variables phi))).

(* A construction as the paper prints it, or with the repair of docs/errata.md. *)
Inductive edition := AsPrinted | Repaired.
