"""DIMACS CNF and its relatives.

`reader` reads plain CNF, with `xor` for XOR lines. `tagged` reads GCNF and WCNF, with
`observations` for `o` lines. All of them leave the clauses to a native scanner. `comments` reads
what comments say, with `names` and `weights`, and also serves OPB and circuits. `writer` writes all
three formats.
"""
