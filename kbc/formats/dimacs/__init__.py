"""DIMACS CNF, and its relatives GCNF and WCNF."""
