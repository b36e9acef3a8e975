"""Classical questions: whether a formula holds in all the models of a base, and why.

`entailment` gives the verdict on one formula, with `splitting` for one that compares a variable
with a new constant. `batch` answers a file of queries, and `clauses` an array of DIMACS clauses.
`explaining` finds the rules behind a verdict. `verdict` and `results` have the public types, which
`kbc.inference` also uses for the preferred models.
"""
