"""How the inner loops of the search and the proofs become machine code. docs/search.md explains it."""
