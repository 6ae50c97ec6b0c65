"""OR-Tools' CP-SAT as an algorithm: the usual peer, and a source of proofs."""
