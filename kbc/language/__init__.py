"""The .kb language: its syntax tree, parser and printer."""
