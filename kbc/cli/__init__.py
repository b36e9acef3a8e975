"""The `kbc` command: a thin layer over the library, which parses arguments and prints results.

app.py finds the command, which is a function in commands/. session.py wraps that function with the
common options, the time limit and the reporting of errors. options.py, queries.py, edits.py and
workers.py declare the options that several commands share. output/ prints the results that several
commands have, through terminal.py for people, and through `kbc.fields` as JSON. shell/ is the
interactive shell.

Starting up takes longer than most queries, so modules that few runs need are imported where they
are used.
"""

import sys

INTERRUPTED = 130  # as a shell reports SIGINT


def main() -> None:
    """Run the command line of this process, and exit with its code."""
    try:
        from kbc.cli.app import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)
