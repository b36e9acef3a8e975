"""The `kbc` command."""

import sys

INTERRUPTED = 130  # as a shell reports SIGINT


def main() -> None:
    try:
        from kbc.cli.app import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    sys.exit(status)
