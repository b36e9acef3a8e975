"""The module on real product lines, with the bodies that the page sends."""

import gzip
from pathlib import Path

import pytest

import kbc
from tests import corpus

CAMPER = Path(__file__).parents[2] / "examples/camper.kb"


def sample(name):
    path = corpus.ROOT and corpus.ROOT.parent / f"samples/{name}/{name}.kb"
    if not (path and path.exists()):
        pytest.skip("there are no samples beside the corpus")
    return kbc.load(path).compile()


def walk(shipped, given, cost, wanted):
    """Ask at the start, and before and after the last choice."""
    for end in (0, len(given) - 1, len(given)):
        shipped.check("options", given=given[:end], cost=cost, brief=True, limit=4, timeout=60)
    shipped.check("count", given=given[:-1], unweighted=True, without_abnormal=True)
    shipped.check("optimize", given=given, minimize=cost, preferred=True, itemized=True, limit=2)
    assert not shipped.check("whyNot", given=given, formula=wanted, limit="all")["possible"]


def test_the_camper(ship):
    shipped = ship(kbc.load(CAMPER).compile())
    given = ['"shower"', '!"solar"', '"price" <= 74000', '"kg" <= 3200']
    walk(shipped, given, "price", '"roof=fixed"')
    shipped.check("count", given=given)


def test_the_blind(ship):
    given = ['"width" >= 1200', '"fabric=blackout"', '"price" <= 260', '"grams" <= 3300']
    walk(ship(sample("blind")), given, "price", '"width" = 1900')


def test_the_bicycle(ship):
    given = ['"rack"', '"size=m"', '"price" <= 1500', '"grams" <= 14000']
    walk(ship(sample("bicycle")), given, "price", '"motor=mid85"')


@corpus.each("orders/pc-richmond.xml")
def test_the_pc(ship, path):
    base = kbc.load(path).compile()
    shipped = ship(base)
    first, *_, last = (f.name for f in base.features() if f.kind == "alternative")
    walk(shipped, [f'"{last}"', '"Price" <= 900', f'!"{first}"'], "Price", f'"{first}"')
    assert int(shipped.check("count")["count"]) > 2**53
    assert len(gzip.compress(shipped.path.read_bytes())) < 70_000
