"""Finds one model by a chosen algorithm, analyses symmetries, and generates test problems.

`solving` prepares a base for one of the `engines`, and checks the model that it finds. `symmetries`
describes a base's symmetries and lists its models up to them, with the algorithms in `symmetry/`.
`generating` writes the test problems that `families` builds. `results` has the public types.
"""
