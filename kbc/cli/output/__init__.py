"""Prints the kinds of result that several commands, or a command and the shell, have in common.

A `print_` function writes text for people. A `report_` function takes the session, and writes
either that text or JSON. A `_fields` function builds JSON that only the command line uses; the JSON
that the server shares is in `kbc.fields`.
"""
