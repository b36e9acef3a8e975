"""Finding the rules that contradict each other. Inside, a rule is its position in the base."""
