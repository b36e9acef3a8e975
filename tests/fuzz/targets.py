"""A reader may refuse its input or run out of time, and must do nothing else."""

import contextlib
import csv
import pickle
import tempfile
import warnings
import zlib
from functools import cache
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

import numpy as np

import kbc
from kbc.context.compiled import CompiledContext
from kbc.encoding.xag import Xag
from kbc.formats import container
from kbc.formats.records.blocks import Coded
from kbc.formats.records.reading import read_records
from kbc.formats.records.values import BadCell
from kbc.formats.records.writing import records_writer
from kbc.formats.text import decode
from kbc.language.domains import BUILT_IN, number_of
from kbc.language.printer import quoted
from kbc.language.sheets.names import Names
from tests.language.both_parsers import base_outcomes, formula_outcomes

TESTS = Path(__file__).resolve().parents[1]
SECONDS, MOST_ATOMS = 0.3, 3000
GOAL = "tow_bar -> !electric & (seats > 2 | seats = 2)"
SHEET_NAMES = """var length in {short, long, extra_long}
var roof in {fixed, pop_top, high}
var engine in {diesel, diesel_awd, electric}
var heater in {none, diesel, electric}
var beds in 2..5
atoms shower, solar, fridge, induction_hob, big_battery
"""
# These name no other file.
_TEXTS = ["samples/*.kb", "fuzz/seeds/*.kb", "../examples/[!c]*.kb", "../examples/car.kb"]
SEEDS = {
    "kb": _TEXTS,
    "parsers": _TEXTS,
    "kbc": ["fixtures/v*/*.kbc"],
    "sheet": [
        "../examples/camper_*.csv",
        *(["fixtures/*.xlsx"] if find_spec("python_calamine") else []),
    ],
    "decisions": ["fuzz/seeds/fees.csv"],
    "labels": ["../examples/shop_labels.csv"],
    "observations": ["../examples/adder_tests.csv"],
    "included": ["../examples/bike.uvl"],
    "dmn": ["fuzz/seeds/*.dmn"],
    "records": ["fuzz/seeds/order*"],
    "proof": ["fixtures/v1/*.proof"],
    **{
        suffix: [f"samples/*.{suffix}"]
        for suffix in (
            "cnf",
            "nnf",
            "gcnf",
            "wcnf",
            "opb",
            "uvl",
            "col",
            "xml",
            "cl",
            "bench",
            "featureide",
            "sxfm",
        )
    },
}


def seeds(target):
    return [path.read_bytes() for pattern in SEEDS[target] for path in sorted(TESTS.glob(pattern))]


def attempt(work):
    with contextlib.suppress(kbc.InputError, kbc.LimitError, kbc.Refused):
        return work()


def run(target, data):
    """Whether the input was accepted."""
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        special = {"kbc": _compiled, "proof": _proof, "parsers": _parsers, "sheet": _sheet}
        special |= {"dmn": _dmn, "records": _records, "decisions": _decisions, "labels": _labels}
        special |= {"observations": _observations, "included": _included}
        return bool(attempt(special.get(target, _rules)(target, data)))


def _rules(target, data):
    def work():
        text = decode(data, "input").text
        colours = 3 if target == "col" else None
        base = kbc.parse(text, target, colours=colours, includes=False, timeout=SECONDS)
        if len(base.atoms) <= MOST_ATOMS:
            count = base.compile("ddnnf", timeout=SECONDS).count(timeout=SECONDS)
            assert bool(count) == base.is_consistent(timeout=SECONDS)
            attempt(lambda: list(base.lint(timeout=SECONDS)))
            if target != "nnf" and "c ind" not in text and "show" not in text:
                assert _reread(base).count(timeout=SECONDS) == count
        return True

    return work


def _parsers(_, data):
    """The native parser against Python's: on the whole text, and on each line as a query."""

    def work():
        text = data.decode(errors="surrogateescape")
        native, python = base_outcomes(text, SECONDS)
        assert native == python
        if native[0] == "refused":
            return False
        base = kbc.parse(text, "kb", includes=False, timeout=SECONDS)
        for line in text.split("\n"):
            query = line.rpartition(": ")[2]
            if base._context.reader.native.read(Xag(), query):
                native, python = formula_outcomes(base, query)
                assert native == python
        return True

    return work


def _dmn(target, data):
    """Its variables may have endless values, so its models are not counted."""

    def work():
        base = kbc.parse(decode(data, "input").text, target, timeout=SECONDS)
        attempt(lambda: list(base.lint(timeout=SECONDS)))
        assert _reread(base).is_consistent(timeout=SECONDS) == base.is_consistent(timeout=SECONDS)
        return True

    return work


def _reread(base, folder=None):
    try:
        return kbc.parse(base.text, "kb", includes=folder)
    except kbc.InputError as error:
        raise AssertionError(f"its own text does not read back: {error}") from None


def _compiled(_, data):
    """With the checksum made right, so that the damage gets past it."""

    def work():
        sealed = data[:12] + zlib.crc32(data[16:]).to_bytes(4, "little") + data[16:]
        base = kbc.CompiledBase(CompiledContext(container.unpack(sealed, "input")))
        clauses = [[n, -(n % len(base.atoms) + 1)] for n in range(1, len(base.atoms) + 1)]
        budget = kbc.Budget(SECONDS)
        for use in (
            lambda: base.entails_clauses(clauses, timeout=budget),
            lambda: [base._context.entailer.entails_within(clause, budget) for clause in clauses],
            lambda: list(map(str, islice(base.members(), 20))),
            lambda: (base.forced, base.equivalent, base.size, base.to_dot(20)),
            lambda: (base.count_each(timeout=budget), base.backbone(timeout=budget)),
            lambda: (list(islice(base.models(timeout=budget), 3)), base.sample(2, timeout=budget)),
            lambda: list(islice(base.exceptions(prefer="cardinality", timeout=budget), 3)),
            lambda: base.explain("false", timeout=budget),
            lambda: (base.options(timeout=budget), base.marginals(timeout=budget)),
            lambda: [_priced(base, name, budget) for name in base.quantities],
        ):
            attempt(use)
        return True

    return work


def _priced(base, name, budget):
    within = f"{quoted(name)} <= 50000"
    best = next(base.optimize(name, timeout=budget), None)
    return best, base.count(within, timeout=budget), base.options(within, name, timeout=budget)


def _sheet(_, data):
    """As a table and as amounts. What is accepted means the same once it is written out."""

    def read(statement):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "cells").write_bytes(data)
            base = kbc.parse(SHEET_NAMES + statement, includes=folder, timeout=SECONDS)
        alone = kbc.merge([base], timeout=SECONDS).base
        if base.is_consistent():
            assert alone.count() == base.count()
            for name in base.quantities:
                assert alone.options(cost=name).cheapest == base.options(cost=name).cheapest
        return True

    statements = ('t: table "cells"', 'quantity price, kg from "cells"')
    return lambda: any([attempt(lambda s=s: read(s)) for s in statements])  # noqa: C419


def _beside(text, name, data):
    """Parse .kb text that names one file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_bytes(data)
        return kbc.parse(text, includes=folder, timeout=SECONDS)


def _decisions(_, data):
    """A decision table with no declarations. Under those that were guessed, it is the same."""

    def work():
        hit = ("unique", "first", "sum", "max")[len(data) % 4]
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "fees.csv").write_bytes(data)
            base = kbc.load(Path(folder, "fees.csv"), outputs="fee", hit=hit, timeout=SECONDS)
            again = _reread(base, folder)
        attempt(lambda: list(base.lint(timeout=SECONDS)))
        assert again.backbone(timeout=SECONDS) == base.backbone(timeout=SECONDS)
        return True

    return work


def _labels(_, data):
    """Labels change no model, and survive compiling."""

    def work():
        names = SHEET_NAMES + "quantity price = beds\n"
        names += "quantity kg = beds\nquantity watts = beds\n"
        base = _beside(names + 'labels from "cells"', "cells", data)
        assert base.atoms == kbc.parse(names).atoms
        assert pickle.loads(pickle.dumps(base.compile())).labels == base.labels
        return True

    return work


def _observations(_, data):
    """What is read as an observation can be passed back as one."""

    def work():
        adder = kbc.load(TESTS / "../examples/adder.bench")
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "seen.csv").write_bytes(data)
            observed = adder.read_observations(Path(folder, "seen.csv"), timeout=SECONDS)
        try:
            adder.measure(observed=observed, timeout=SECONDS)
        except kbc.InputError as error:
            raise AssertionError(f"{observed} do not read back: {error}") from None
        return True

    return work


def _included(_, data):
    """An included feature model has the models that it has alone."""

    def work():
        including = _beside('include "model.uvl"', "model.uvl", data)
        alone = kbc.parse(decode(data, "input").text, "uvl", includes=False, timeout=SECONDS)
        assert including.count(timeout=SECONDS) == alone.count(timeout=SECONDS)
        return True

    return work


def _records(_, data):
    """The shortcuts agree with the full reader of a cell, and each record stays one whole row."""
    wide = {"price": BUILT_IN["number"], "day": BUILT_IN["date"], "town": BUILT_IN["text"]}
    names = Names({"roof": ("low", "high")}, wide, ["shower"])

    def check(block, column, name):
        codes, cells = block.distinct(column)
        plain = block.days(column) if name == "day" else block.numbers(column, 2)
        for row, code in enumerate(codes):
            value = None
            with contextlib.suppress(BadCell):
                value = block.value(names, name, column, cells[code])
            if name in ("day", "price") and plain and plain[1][row]:
                scale = 1 if name == "day" else 100
                assert number_of(wide[name], value) * scale == int(plain[0][row])

    def work():
        with tempfile.TemporaryDirectory() as folder:
            path, out, size = Path(folder, "records"), Path(folder, "out.tsv"), 0
            path.write_bytes(data)
            with records_writer(str(out), ["status"]) as writer:
                for block in read_records(str(path), names, kbc.Budget(SECONDS)):
                    for column, name in enumerate(map(names.all.find, block.header)):
                        if name:
                            check(block, column, name)
                    writer.write(block, [Coded(np.zeros(block.size, int), ["ok"])])
                    size += block.size
            with out.open(newline="", encoding="utf-8-sig") as file:
                header, *rows = csv.reader(file, delimiter="\t", skipinitialspace=True)
        assert [row[len(header) - 1 :] for row in rows] == [["ok"]] * size
        return True

    return work


@cache
def _bases():
    text = (TESTS / "fixtures/v1/rules.kb").read_text().replace("include", "# include")
    return kbc.parse(text), kbc.parse(text.replace("!awd unless", "awd unless"))


def _proof(_, data):
    def work():
        text, (entailing, other) = decode(data, "input").text, _bases()
        assert not other.verify(GOAL, text), "a proof of what does not follow was accepted"
        return entailing.verify(GOAL, text).valid

    return work
