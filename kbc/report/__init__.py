"""Presents results: as HTML pages, as Graphviz drawings, and as pieces of text and JSON.

html.py renders a diagnosis, and findings.py and tables.py render the findings of `lint`, all from
the templates in assets/. grouping.py and joining.py merge similar findings, for the page and the
terminal alike. dot.py draws a compiled form. text.py and values.py hold the helpers that the
commands and the server share.

Names and rules are the user's text, so every output here escapes them.
"""
