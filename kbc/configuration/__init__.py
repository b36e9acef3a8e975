"""A configurator's questions: what is left to choose, why not, what is best, and what to test."""
