"""Where names become numbers and formulas become clauses.

- `statements` turns a parsed program into a `Theory` (`theory`), with a `Vocabulary` (`vocabulary`,
  `naming`) and a `rule_table`. `linear` does the same job for the constraints of OPB and PySAT.
- A formula first becomes gates (`formulas`, `xag`; sums in `threshold` and `paths`), and the gates
  become clauses (`tseitin`) or `cubes`. `interning` keeps its structure instead, for proofs.
- `definitions` and `evaluation` work out what clauses and formulas mean in a model.
- `boxes` and `cells` lead from literals back to the values of variables. `axes` and `row_index`
  hold sets of values and of rows as bits, for decision tables.
- `csp`, `phnf` and `exactly_one` are encodings for export, and `semantics` lists the preferences.
"""
