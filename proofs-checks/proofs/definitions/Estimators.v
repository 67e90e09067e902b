(* Algorithm T (section 4.1), Algorithm S (section 4.3) and thinning, as distributions of their results. *)
From Tracecount Require Export Distributions.

(* A node without children is a dead leaf. *)
Inductive tree := Complete | Node (children : list tree).

Definition children (t : tree) : list tree := match t with Complete => [] | Node ts => ts end.
Definition is_complete (t : tree) : bool := match t with Complete => true | Node _ => false end.

Fixpoint complete_leaves (t : tree) : nat :=
  match t with Complete => 1 | Node ts => list_sum (map complete_leaves ts) end.

Fixpoint height (t : tree) : nat :=
  match t with Complete => 0 | Node ts => S (list_max (map height ts)) end.

(* Go to a uniform child until there is none. At a complete leaf, give the product of the numbers of children. *)
Fixpoint algorithm_T (t : tree) : distribution Q :=
  match t with
  | Complete => certainly 1
  | Node [] => certainly 0
  | Node ts => apply_to (Qmult (size ts)) (one_of (map algorithm_T ts))
  end.

(* All ways to keep k of the items. *)
Fixpoint subsets {A} (k : nat) (items : list A) : list (list A) :=
  match k, items with
  | O, _ => [[]]
  | S _, [] => []
  | S fewer, x :: rest => map (cons x) (subsets fewer rest) ++ subsets k rest
  end.

(* The paper's sum from the set H on, with its common factors taken out: c(H) / |H| + |S(H)| / |H| * (the sum from the
   next set on). The next set is a uniform subset of S(H) of the size B, or all of S(H) if that is smaller. *)
Fixpoint stochastic_enumeration (B : nat) (levels : nat) (H : list tree) : distribution Q :=
  let found := size (filter is_complete H) / size H in
  match levels, flat_map children H with
  | O, _ | _, [] => certainly found
  | S levels, successors =>
      apply_to (fun rest => found + size successors / size H * rest)
        (one_of (map (stochastic_enumeration B levels) (subsets (Nat.min B (length successors)) successors)))
  end.

Definition algorithm_S (B : nat) (t : tree) : distribution Q := stochastic_enumeration B (height t) [t].

(* Thinning: the total weight of the survivors, each divided by its chance of survival. *)
Definition thinned {A} (items : list A) (weight chance : A -> Q) (survives : A -> bool) : Q :=
  sum (fun x => weight x / chance x) (filter survives items).
