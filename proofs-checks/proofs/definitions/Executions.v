(* Execution graphs, sequential consistency and C(P) (section 2.1).

   A graph lists the events of each thread in program order. An event is a label with a place. The place of a write is
   its position in the modification order of its location, where the initial write has the place 0. The place of a
   read is that of the write that it reads from. So the places say what rf and mo are, and no more: two graphs are
   equal as lists exactly if they have the same events, the same rf and the same mo. *)
From Coq Require Export Permutation Relations.
From Tracecount Require Export Programs.

Notation event := (label * nat)%type.
Notation graph := (list (list event)).

(* The places of the writes to l. *)
Definition places (l : location) (events : list event) : list nat :=
  flat_map (fun e => match e with (W l' _, p) => if l' =? l then [p] else [] | _ => [] end) events.

(* The write to l at the place p has the value v. *)
Definition written (init : location -> value) (events : list event) l v p : Prop :=
  (p = 0 /\ v = init l) \/ In (W l v, p) events.

(* The writes to each location are totally ordered, and each read has the value of its write. *)
Definition well_formed init (events : list event) : Prop :=
  (forall l, Permutation (places l events) (seq 1 (length (places l events)))) /\
  (forall l v p, In (R l v, p) events -> written init events l v p).

(* A node is a thread and an index. The initial event is no node: no edge leads to it, so it is on no cycle. *)
Notation node := (nat * nat)%type.
Definition event_at (G : graph) (x : node) : option event := nth_error (nth (fst x) G []) (snd x).

Definition po (x y : node) : Prop := fst x = fst y /\ snd x < snd y.

Inductive communication : event -> event -> Prop :=
| rf l v v' p : communication (W l v, p) (R l v', p)
| mo l v v' p q : p < q -> communication (W l v, p) (W l v', q)
| fr l v v' p q : p < q -> communication (R l v, p) (W l v', q).

Definition edge (G : graph) (x y : node) : Prop :=
  exists a b, event_at G x = Some a /\ event_at G y = Some b /\ (po x y \/ communication a b).

(* The transitive closure of po, rf, mo and fr is irreflexive. *)
Definition sequentially_consistent (G : graph) : Prop := forall x, ~ clos_trans node (edge G) x x.

Definition consistent init (G : graph) : Prop := well_formed init (concat G) /\ sequentially_consistent G.

Definition labels (G : graph) : list (list label) := map (map fst) G.

Definition execution (P : program) (G : graph) : Prop :=
  Forall2 runs (threads P) (labels G) /\ consistent (initial P) G.

(* C(P) = c: a list of length c has each execution of P once, and nothing else. *)
Definition C (P : program) (c : nat) : Prop :=
  exists all, NoDup all /\ (forall G, In G all <-> execution P G) /\ length all = c.
