"""Finds the rules that contradict each other, and the inputs that the rules leave no model for.

Within this package a rule is its index in the base. `diagnoser` translates to the user's rules, and
`consistency` and `summary` put together the `results` of `check` and `diagnose`.

- For an inconsistent base, `problem` splits the rules into independent parts. `cores` and
  `conflicts` find minimal unsatisfiable sets, `fixes` minimal correction sets, and `kernel` the
  union of the conflicts. `trace` and `locating` use local search where a solver is too slow.
- For a consistent base, `situations` finds impossible inputs with the search in `counterexamples`.
  `derived`, `subjects` and `widening` help it, and `describing` words what it finds.
"""
