"""Finds and uses the permutations of atoms that leave a base unchanged.

`twins` finds the atoms that can simply be swapped, and `graph` finds the other symmetries as the
automorphisms of a graph. `rows` recognises interchangeable rows among those, and `breaking` makes
clauses that rule out symmetric models. `group` brings these together. `signed` handles symmetries
that negate atoms, and `permutations` has the basic operations.
"""
