"""Questions that are answered on a compiled circuit: counts, samples and cheapest models.

The passes over a circuit are native, and this package prepares their input and reads their results.
`parts` reduces clauses and compiles their components, and `counter` wraps the circuit for counting,
listing and sampling. `linear` turns a sum into an amount for each atom, and a comparison into
limits; `slices` answers questions under such limits. `gates` rebuilds a circuit for the JavaScript
module. Which circuit to use is decided in `planning`.
"""
