import sys
from importlib import import_module

from tests import corpus

BENCHMARKS = [
    "scale",  # first, since a child starts with its parent's memory
    "compiling",
    "queries",
    "covers",
    "startup",
    "loading",
    "diagnosis",
    "tracing",
    "faults",
    "encodings",
    "workers",
    "symmetry",
    "engines",
]


def main():
    chosen = sys.argv[1:] or BENCHMARKS
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"no benchmark {min(unknown)!r}; choose from {', '.join(BENCHMARKS)}")
    if corpus.ROOT is None:
        print("KBC_CORPUS is not set, so the bases are generated.")
    for name in chosen:
        import_module(f"tests.benchmarks.{name}").run()


main()
