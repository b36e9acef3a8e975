"""Compiling clauses into covers and circuits."""
