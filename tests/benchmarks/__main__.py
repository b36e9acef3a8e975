import sys
from importlib import import_module

from tests import corpus
from tests.benchmarks import BENCHMARKS, measure, pages


def main():
    chosen = sys.argv[1:] or BENCHMARKS
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"no benchmark {min(unknown)!r}; choose from {', '.join(BENCHMARKS)}")
    if corpus.ROOT is None:
        print("KBC_CORPUS is not set, so the bases are generated and no page is rewritten.")
    for name in chosen:
        measure.LINES.clear()
        measure.FIGURES.clear()
        import_module(f"tests.benchmarks.{name}").run()
        if corpus.ROOT is not None:
            pages.publish(name, "\n".join(measure.LINES), measure.FIGURES)


main()
