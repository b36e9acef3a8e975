"""Compiles clauses into a form that answers queries quickly: a cover or a circuit.

`compiling` is the entry, and works on contexts. `compiler` does the work on clauses, and `parallel`
shares it among workers. `forms` is the table of forms; each has a builder in `builders`, and each
cover a reader in `members`. Most searches are native, but `bdd` (with `order`) and `espresso` drive
outside libraries. `bits` and `taxonomies` give the d-DNNF compiler an order of decisions, `sizes`
bounds its memory, and `tractable` names the classes of carvers.
"""
