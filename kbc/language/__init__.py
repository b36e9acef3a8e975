"""The .kb language: from text to ground rules, and back to text.

Parsing makes statements of a `source.Source`. `lalr` and `lexicon` derive LALR tables from
grammar/kb.lark, `parser` runs them, and `builder` makes the trees of `syntax`. `blocks` leaves
simple rules to the native parser instead. `hints`, `notations` and `slips` word the errors and
warnings.

Grounding makes a `ground_program.Program` of the statements, in which only atoms, connectives and
thresholds are left. Start at `program.ground`, which calls the rest in order:

- `declarations`, `written_sets` and `steps` read the domains and variables.
- `size` refuses a base whose ground form would be too large.
- `grounding`, `comparer`, `operators` and `arithmetic` instantiate schemas and reduce comparisons.
- `late` fills in what needs all the atoms: tables, quantities and labels. The package `sheets`
  reads their cells, and `table_rules` turns a decision table into rules.
- `settling` chooses an encoding for each wide variable. `numbers` explains the words for that,
  and `domains`, `coding` and `lowering` have the values, the atoms and the comparisons.
- `ratings` and `families` give abnormality atoms their priorities and probabilities.

`queries` parses and grounds one formula against a finished base. In the other direction, `printer`
and `regions` write .kb text, while `rewriting` and `outline` edit the user's own.
"""
