"""Finding and using the permutations of atoms that leave a base as it is."""
