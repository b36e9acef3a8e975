"""Finding the rules that contradict each other. A rule is its position in the base."""
