"""Reads the cells of spreadsheets as people keep them, with titles, notes and local number formats.

The rule throughout is that a sheet either means what it seems to, or is refused at a cell. What is
not data is *passed over*: it is skipped, and named in one warning for the sheet.

`grid` splits a sheet's text into cells. `marks` reads yes and no, `numbers` and `constants` read
numbers and dates, and `cells` reads ranges and lists. `names` finds a base's names and values in
cells, and `layout` tells data from headings and notes. On top of those, each kind of sheet has a
reader, which `language/late.py` calls:

- `combinations` reads matrices and lists of allowed combinations, with `conditions` and `coverage`.
- `amounts` reads price lists, with `keys` and `variants`.
- `decisions` reads decision tables, with `headers`. `guessing` infers the declarations for a table
  that comes without any.
- `labels` reads sheets of labels.

In this package a *cell* is that of a sheet, and not an interval of a coded variable.
"""
