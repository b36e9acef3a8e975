"""Reasoning with exceptions: what holds in the preferred models of a base.

A rule may be broken where its abnormality atom is true. Such an atom is an exception, and a
semantics prefers the models that have the fewest exceptions in some sense. The search for those
models is in _native/preferred/. Start reading at `dispatch`, which chooses how each question is
answered.

- `preferred` sets the search up for some facts; `search` and `exceptions` put questions to it.
- `on_circuit` and `cheapest` answer from a compiled circuit, where exceptions have costs.
- `closure` has rational and preferential closure, which drop defaults and need no such search.
- `ranking` and `specificity` rank the defaults, and `weights` weighs the exceptions.
- `suitability` refuses a base, or warns about it, if it does not suit the semantics.
- `repairs` uses the same search to answer from an inconsistent base.

The rest diagnose a device, whose exceptions are faulty parts. `troubleshooting` lists the likeliest
diagnoses, and `measuring` says what to measure next. `device`, `hitting_sets` and `diagnoses` test
many observations on one copy of the rules; `observing` makes a copy for each where that will not
do.
"""
