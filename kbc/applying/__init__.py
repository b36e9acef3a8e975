"""Runs a base over records, giving each a status, output values, reasons and changes.

Records come in blocks of columns, and the work is done once for each group of records that the
rules cannot tell apart. `running` has the entry points, and `applying` takes a block through these
steps, with the facts about the base that `schema` holds:

- `headers` and `columns` turn cells into places on the axes of their variables.
- `cubes`, `thresholds` and `grouping` give each group of records one cube of literals.
- `judging` finds each cube's status and outputs, using `cube_queries`, `outputs` and `missing`.
- `explaining` and `reasons` find the rules behind that judgement.
- `changes` and `mending` find the fewest changes to a record. They price them with `moves`, and
  search with `nearest_on_circuit`, `nearest_by_solver` or, for `want`, `goals`.
- `totals` turns the columns of `results` into the public types of `tallies`.
"""
