"""kbc's own .kb format, whose parser and grounder are in `kbc.language`.

`reader` runs those on a text. `writer` turns a base of another format into .kb text, with `tables`
for the rows of its decision tables.
"""
