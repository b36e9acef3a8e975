"""d-DNNF circuits in the formats of the compilers d4 and c2d.

`reader` reads either format. `writer` writes either, after `smoothing` has rebuilt kbc's own
circuit over all the atoms of the base.
"""
