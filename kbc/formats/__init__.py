"""Everything that kbc reads from or writes to a file.

A base is loaded in three steps. `files` reads the bytes, and `text` decodes them into a `Source`.
`registry` chooses the format, and a `Document` pairs the two. That format's reader then returns a
`Loaded`, whose theory is all that most other code sees. Each format has a module or a package.

- `includes`, `loader` and `access` fetch the other files that a text names, and `sheets` and
  `workbooks` read those that are tables. `relocating` and `dependencies` deal with their paths.
- `container`, `amounts` and `codings` are the .kbc file, and `origins` tells if one is stale.
- `batch`, `solutions` and `records` read inputs that are not bases.

A compiled file holds its source text, and must go on meaning what it meant. So when a reader is
corrected, it keeps its old behaviour for such texts, behind `Source.refuse` or
`Source.was_misread`.
"""
