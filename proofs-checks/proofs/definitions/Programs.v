(* Programs (section 2.1): threads of reads and writes, with local computation between them. *)
From Coq Require Export ZArith List Bool.
Export ListNotations.

Notation location := nat (only parsing).
Notation value := Z (only parsing).

(* What a thread does after a read is any function of the value that it got. That function is its local computation
   and control flow. The type is inductive, so every run ends. *)
Inductive thread :=
| Done
| Read (l : location) (next : value -> thread)
| Write (l : location) (v : value) (next : thread).

Record program := { initial : location -> value; threads : list thread }.

Inductive label := R (l : location) (v : value) | W (l : location) (v : value).

(* The labels are those of one run of the thread, from its start to its end. *)
Fixpoint runs (t : thread) (labels : list label) : Prop :=
  match t with
  | Done => labels = []
  | Read l next => exists v rest, labels = R l v :: rest /\ runs (next v) rest
  | Write l v next => exists rest, labels = W l v :: rest /\ runs next rest
  end.
