"""Reads the decision tables of DMN files, as docs/reference/dmn.md describes.

`reader` is the entry point, and the work has four stages:

1. `schema` parses the XML, and drops the elements that carry no meaning.
2. `written_tables` reads a table's text, with `cells` and `constants`. `item_types` reads types.
3. `logic` follows each decision, and gives each column a variable (`variables`, `variable_pool`).
   It looks names up in `decisions`, `scopes` and `knowledge_models`. What it cannot follow becomes
   a free variable, with a text from `fingerprints`.
4. `values` works out each variable's domain, and `reader` makes the statements.

Every stage adds its warnings to `notes`. The *kind* of a value is "number", "text", "date",
"boolean", or one of the measures of time in `constants`.
"""
