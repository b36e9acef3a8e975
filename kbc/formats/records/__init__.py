"""Reads the records that `apply` takes, and writes them back with their results.

Records travel in blocks, stored by column (`blocks`), so that a large file is never held whole.
`sources` is the entry point. It chooses by the type of the argument:

- A path goes to `reading`, and from there to `delimited` (with `decoding` and `header_row`),
  `json_lines`, `workbook`, `parquet` or `configuration`.
- A dataframe goes to `frames`, which uses `libraries`, `frame_cells` and `frame_columns`.
- Python mappings go to `mappings`.

`values` and `text_values` say which value a cell gives its variable. `writing` saves the results,
with `spelling` for their text and `kinds` for the types of their columns.
"""
