"""Circuits in the formats of d4 and c2d."""
