"""SAT and MaxSAT solving under a budget, on numbered clauses.

`oracle` is the incremental SAT solver that most of kbc uses. It begins with kbc's own native
solver, and `allowance` decides when to hand a question over to local search (`racing`) and to
CaDiCaL (`cadical`). `prover` is the other way to CaDiCaL, for when an unsatisfiable core of rules
is needed. `bracket` solves weighted MaxSAT, `hitting_sets` finds smallest hitting sets, and
`unions` combines the results of independent components.
"""
