"""The exact models behind a proof, which raise a bound or find a cheaper plan. docs/proofs.md explains them."""
