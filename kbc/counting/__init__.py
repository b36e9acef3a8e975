"""Counts, models, samples and backbones, from a circuit."""
