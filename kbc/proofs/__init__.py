"""Proofs: a prover for each system, their text, and checkers that share no code with them."""
