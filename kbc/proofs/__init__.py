"""Proofs that a formula follows from a base, and checkers for them.

`proving` is the entry point. The provers are `resolution`, `sl`, `cardinality`, `tableau` and
`natural`, and each returns a list of `steps`. `derivation` has the lines that the first three work
on, and `limits` bounds a proof's length. `writer` turns the steps into text, `reader` parses that
text again, and `checkers` checks it. The checkers use no code of the provers, so a fault in a
prover cannot hide itself.
"""
