"""Benchmarks: `python -m tests.benchmarks [NAME ...]`. They check answers, and assert no time."""
