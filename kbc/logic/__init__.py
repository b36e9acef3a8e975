"""Formulas over numbered atoms that keep their structure, for proofs and symmetries."""
