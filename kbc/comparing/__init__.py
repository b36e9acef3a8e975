"""Finds how two bases differ in meaning, for `diff`.

`comparing` compares their models, and `outcomes` the values of their outputs. Both give a
`results.Comparison`. The other modules serve those two:

- `redeclaring` and `aligning` encode the variables of both bases alike, and `sides` puts their
  clauses in one numbering.
- `amounts` compares the quantities, in the normal form of `terms`.
- `conclusions` compares what follows by default. It splits the bases with `parts`, and searches
  each part with `preferences`, on the solver of `copies`.
"""
