(* The transition system T(P) (section 2.2), whose maximal reachable graphs the paper counts. *)
From Tracecount Require Export Executions.

(* What is left of a thread after these labels. *)
Fixpoint resume (t : thread) (done : list label) {struct done} : thread :=
  match done, t with
  | R _ v :: rest, Read _ next => resume (next v) rest
  | W _ _ :: rest, Write _ _ next => resume next rest
  | _, _ => t
  end.

Fixpoint value_at (init : location -> value) (events : list event) l p : value :=
  match events with
  | [] => init l
  | (W l' v, q) :: rest => if (l' =? l) && (q =? p) then v else value_at init rest l p
  | _ :: rest => value_at init rest l p
  end.

(* A read takes the last write to its location, and a write becomes the last. *)
Definition next_event init (events : list event) (t : thread) : list event :=
  match t with
  | Done => []
  | Read l _ => let last := length (places l events) in [(R l (value_at init events l last), last)]
  | Write l v _ => [(W l v, S (length (places l events)))]
  end.

(* All ways to give one thread its next event. *)
Fixpoint extensions (next : thread -> list event) (ts : list thread) (G : graph) : list graph :=
  match ts, G with
  | t :: ts, own :: others =>
      map (fun e => (own ++ [e]) :: others) (next (resume t (map fst own))) ++
      map (cons own) (extensions next ts others)
  | _, _ => []
  end.

Definition successors (P : program) (G : graph) : list graph :=
  extensions (next_event (initial P) (concat G)) (threads P) G.

Definition empty_graph (P : program) : graph := map (fun _ => []) (threads P).

Inductive reachable (P : program) : graph -> Prop :=
| at_start : reachable P (empty_graph P)
| by_step G G' : reachable P G -> In G' (successors P G) -> reachable P G'.
