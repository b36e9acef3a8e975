"""Reasoning with exceptions. The search itself is _native/circumscription.hpp."""
