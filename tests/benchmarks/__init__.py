"""Benchmarks: `python -m tests.benchmarks [NAME ...]`. They check answers, and assert no time."""

BENCHMARKS = [
    "scale",  # first, since a child starts with its parent's memory
    "compiling",
    "standard",
    "kconfig",
    "queries",
    "clauses",
    "configuring",
    "budgets",
    "cliffs",
    "serving",
    "pairwise",
    "covers",
    "startup",
    "loading",
    "diagnosis",
    "locating",
    "repairs",
    "anytime",
    "linting",
    "tracing",
    "faults",
    "encodings",
    "workers",
    "symmetry",
    "engines",
]
