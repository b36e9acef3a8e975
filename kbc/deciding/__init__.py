"""Checks how a base decides its outputs: faults of tables, undecided inputs, changed outcomes.

`matching` gives the logic of one decision table, and `network` says how the tables feed each other.
Every search runs on a `workbench`, an incremental solver with gates. On those rest:

- The faults of one table. `cases` holds the cases that can reach it, `rows` finds overlapping,
  masked and unmatched rows, and `gaps` the cases without a row, which `cells` writes as rows.
- The outcomes for whole sets of inputs. `outcomes` evaluates an output at one point, and `regions`
  grows the point into a box. `undecided` uses them on one base and `changes` on two, with `edits`
  and `shortcuts` to keep the search small.
- `clashes`, which adapts the search for impossible situations to a base with tables.
"""
