"""Reasoning with exceptions. The search itself is in _native/preferred/."""
