"""A checker for each system. None shares code with a prover, or searches for anything."""
