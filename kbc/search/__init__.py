"""Searching for models."""
