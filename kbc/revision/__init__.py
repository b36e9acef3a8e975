"""Choosing the rules that a revision gives up."""
