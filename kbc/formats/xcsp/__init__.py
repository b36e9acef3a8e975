"""XCSP, the XML format for constraint satisfaction problems, in its versions 2.1 and 3.

`reader` is the entry point. It first has `schema` check that the file holds nothing that would be
passed over unnoticed. Then `version2`, or `version3_variables` and `version3_constraints`, go
through the elements and add a statement to an `Instance` for each variable and constraint.

Both versions share `domains` for lists of values, `tables` for constraints that list tuples, and
`intension` for expressions. `globals` and `objectives` serve XCSP3 only. `writer` is independent
of all these, and writes a CSP as XCSP3.
"""
