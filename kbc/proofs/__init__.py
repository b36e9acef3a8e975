"""A prover for each system. Each is given premises that are known to be inconsistent."""
