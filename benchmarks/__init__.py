"""`make bench`: every quality and speed figure in docs/benchmarks.md, beside its target."""
