"""Trouble in a base that may well be consistent."""
