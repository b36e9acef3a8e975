"""Formulas over numbered atoms that keep their structure, for proofs and symmetries.

The XAG of `encoding` loses a rule's own connectives, which a proof must show, and breaks up its
sums, which symmetry detection needs whole. `formulas` is a table that keeps both, and `connectives`
builds and splits its entries. `clausal` translates formulas into inequalities, and `gates` does so
for a whole base. `premise` labels what a proof may assume.
"""
