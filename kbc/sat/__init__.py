"""SAT and MaxSAT solvers under a budget."""
