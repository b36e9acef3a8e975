"""One module for each command. The module and its function both have the command's name.

The function's docstring is what `kbc COMMAND --help` prints, as Markdown. Its first line also
stands in `kbc --help`, and a test runs its example. The table in app.py lists the commands.
"""
