"""The .kbc file: what it keeps, and how a damaged one is refused."""

import contextlib
import random
import subprocess
import sys
import zlib
from fractions import Fraction
from pathlib import Path

import pytest

import kbc
from kbc.context.compiled import CompiledContext
from kbc.formats import container
from tests.logic import FORMS

RULES = "r: (a & b) | (c & d) | e\n[hard] a ^ c ^ f\ng\nh <-> !a\ni | j | ab_x\n"


def packed(form):
    return container.pack(kbc.parse(RULES, name="r.kb").compile(form)._context.contents)


def resealed(data):
    return data[:12] + zlib.crc32(data[16:]).to_bytes(4, "little") + data[16:]


@pytest.mark.parametrize("form", FORMS)
def test_a_file_holds_everything(folder, form):
    base = kbc.parse(RULES, name="r.kb")
    fast = base.compile(form)
    fast.save("a.kbc")
    loaded = kbc.load("a.kbc")
    assert (loaded.atoms, loaded.abnormal, loaded.rules) == (base.atoms, base.abnormal, base.rules)
    assert list(loaded.members()) == list(fast.members())
    assert container.pack(loaded._context.contents) == (folder / "a.kbc").read_bytes()


def test_every_truncation_and_flip_is_noticed():
    data = packed("bdd")
    for place in range(len(data)):
        for damaged in (data[:place], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]):
            with pytest.raises(kbc.InputError):
                container.unpack(damaged, "a.kbc")


@pytest.mark.parametrize("form", FORMS)
def test_an_edit_behind_a_correct_checksum_never_crashes(form):
    data, rng, refused = packed(form), random.Random(0), 0
    for place in range(16, len(data)):
        edited = bytearray(data)
        edited[place] = rng.choice([0, 1, 2, 255, data[place] ^ 1])
        try:
            fast = kbc.CompiledBase(
                CompiledContext(container.unpack(resealed(bytes(edited)), "a.kbc"))
            )
        except kbc.InputError:
            refused += 1
            continue
        with contextlib.suppress(kbc.Error):
            list(fast.members())
            fast.entails_clauses([[a, -b, 5] for a in range(1, 11) for b in range(1, 11)])
            if form in ("bdd", "ddnnf"):
                fast.count_each()
                fast.sample(2)
    assert refused > len(data) // 4


def test_a_newer_version_says_so():
    data = packed("prime")
    with pytest.raises(kbc.InputError, match="version 7, newer"):
        container.unpack(data[:8] + (7).to_bytes(4, "little") + data[12:], "a.kbc")


def test_a_query_imports_no_heavy_library(folder):
    (folder / "a.kbc").write_bytes(packed("bdd"))
    script = (
        "import sys; from kbc.cli.app import run; run(['query', 'a.kbc', 'g & (a | h)']);"
        "print({'dd', 'numpy', 'pysat', 'rich', 'pydantic', 'kbc.api.results'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "entailed\nset()\n"


def test_lint_and_revise_start_without_the_generators_and_compilers():
    script = (
        "import sys, kbc.cli.commands.lint, kbc.cli.commands.revise;"
        "print({'kbc.solving.generating', 'kbc.compilation.forms'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_files_of_version_2():
    folder = Path(__file__).parents[1] / "fixtures/v2"
    camper = kbc.load(folder / "camper.kbc", includes=False)
    for base in (camper, camper.base):
        assert (base.count(), base.count("price <= 50000")) == (1488, 207)
        assert str(next(base.optimize("price", given="shower")).value) == "51999.5"
    assert str(kbc.load(folder / "weighted.kbc", includes=False).weighted_count()) == "0.6"


def test_files_of_version_3():
    """Each has something that version 2 cannot hold. The figures are worked out from the rules."""
    paths = sorted((Path(__file__).parents[1] / "fixtures/v3").glob("*.kbc"))
    assert {path.read_bytes()[8] for path in paths} == {3}
    stored = {path.stem: kbc.load(path, includes=False) for path in paths}

    def both(name):
        return stored[name], stored[name].base

    for loans in both("loans"):  # An adult has three cases and a minor one, for each income.
        assert loans.count(over=["age", "income", "student", "approve"]) == (83 * 3 + 2) * 500_001
    for parcels in both("parcels"):
        parcel = {"kg": "12.5", "sent": "2026-07-01", "length": 900, "width": 900, "zone": "abroad"}
        records = parcels.apply([parcel, parcel | {"sent": "2026-06-30"}, parcel | {"width": 901}])
        assert [record.outputs["fee"] for record in records] == [25, 20, None]
    for board in both("board"):
        assert board.probabilities == dict.fromkeys(["ab(half)", "ab(sum)"], Fraction(3, 100))
    for shop in both("shop"):
        assert shop.labels["names"]["Rack"] == {"label": "Rear rack", "section": "Extras"}
        assert [rule.say for rule in shop.rules if rule.say] == ["A motor needs lights."]
        assert next(shop.optimize("price", given="Motor")).value == 300 + 40 + 700
    assert stored["weight"].preferred == "weight"
    assert stored["weight"].backbone()["ab(flight)"] is False
