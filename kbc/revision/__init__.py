"""Adding rules to a base, and weakening those that are in the way."""
