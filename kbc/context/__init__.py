"""The context that every capability works on: a base's names, its models and its caches.

- `context` has the interface and the context of plain rules, and `compiled` that of a compiled
  base. `loading` makes one from a file or a text, and `digest` identifies it.
- `reading`, `facts`, `weights` and `observations` read what a user passes with a question.
  `fixed_facts` refuses the facts that a file of preferred models cannot take.
- `fitting`, `recoding`, `scales` and `view` deal with coded variables, which have no atom for each
  value.
- `warm_solver` answers on plain rules, `markers` chooses the values of revision markers, and
  `premises` gives the rules as formulas for proofs.
"""
