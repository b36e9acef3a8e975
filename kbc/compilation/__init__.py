"""Compiling clauses into covers and circuits, and counting on them."""
