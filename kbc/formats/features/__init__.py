"""Readers and writers of feature models: UVL, FeatureIDE's XML and SPLOT's SXFM.

`uvl` (with `uvl_constraints`), `featureide` and `sxfm` each build a `feature_model.FeatureModel`.
`attributes` gives its features their numbers, and `typed` and `bounds` serve UVL's features that
have a value. `rules` turns the model into a theory, or `including` into statements for a .kb text
that includes it. `writers` writes a model out again, with `formulas` and `typed_text`.
"""
