"""Where names become numbers and formulas become clauses."""
