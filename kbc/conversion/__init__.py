"""Converts a base for other programs and libraries, and builds a base from their objects.

The syntax of each file format is in `kbc.formats`. This package decides what to write, and `losses`
warns of whatever the target cannot carry.

- Files: `saving` for kbc's own, `clauses` for other solvers, `circuit` for a d-DNNF, `csp` for a
  constraint problem, and `features` for a feature model.
- Python objects: `integers` and `pysat_formulas` read them, and `libraries` has the other
  conversions for PySAT and pyeda.
- JavaScript: `module` writes a configurator that needs no server, with `slots` and `amounts` for
  its data and `joining` for its code. `static_page` puts that into one HTML file.
"""
