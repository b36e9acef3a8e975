"""The planner: a capability says what it needs to know, and this package chooses the method.

No one method suits every base. A circuit answers most questions at once but may be too large to
compile, while a solver needs no preparation but cannot count. Each such method is called a *route*.
The choice of route never changes an answer.

- `conditions` brings facts into one normal form, and `limit_rules` adds the rules that bound a
  long sum.
- `shapes` decides which circuit a question needs, and `cache` owns the compiled circuits.
- `questions` is the entry for verdicts, backbones and optima. Its routes are in `routes`,
  `backbones` and `searching`, and `turns` lets them take turns with growing effort.
- `counts` is the entry for counts and samples. A component that does not compile goes on to
  `hard_counts`, `pieces` and `checkpoint`.
- `ranges` finds the values left to coded variables, with help from `witnesses` and `growing`.
- `cheapest` chooses the route for a cheapest fix.
"""
