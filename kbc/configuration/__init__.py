"""A configurator's questions: what is left to choose, why not, what is best, and what to test.

The facts here are a customer's choices. They may include a *limit* on a sum, such as
`price <= 900`, which users call a budget. Most modules state their question to `kbc.planning`,
which picks a circuit or a solver to answer it.

- `options` finds the values that are still possible, with `wide` for coded variables, and
  `recommending` for the values that the defaults suggest.
- `why_not` explains what is excluded, with `choices` for the choices to blame, and `overspending`
  for the amount by which a limit is missed.
- `optimizing` lists the best models, with `objectives` for what is best, and `itemizing` for bills.
- `covering` finds a few models to test, and `tree` lists the features of a feature model.
- `layout` turns answers by atom into answers by name, and `results` has the public types.
"""
