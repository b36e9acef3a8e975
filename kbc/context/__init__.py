"""What every capability works on: a base's names and beliefs, and formulas read against them."""
