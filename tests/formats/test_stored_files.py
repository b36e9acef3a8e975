"""Files that earlier versions wrote. Never write them again: add a folder for a new version."""

from pathlib import Path

import pytest

import kbc
from tests.logic import FORMS

FOLDER = Path(__file__).parents[1] / "fixtures/v1"
# Entailer and towing, with seats and the two exceptions; then comfort; then the radio.
MODELS = (2 * 3 * 2 * 2 + (2 * 1 + 1 * 2) * 3 * 2 + 2 * 5 * 2) * 6 * 2


@pytest.mark.parametrize("name", [*(f"{form}.kbc" for form in FORMS), "partial.kbc", "rules.kb"])
def test_a_base(name):
    base = kbc.load(FOLDER / name)
    if name != "rules.kb":
        assert (base.form if base.complete else "partial") + ".kbc" == name
    assert base.count() == MODELS
    assert base.query("tow_bar -> diesel") == "entailed"
    assert base.query("heating & seats = 4") == "open"
    assert base.infer("tow_bar", "diesel") == "entailed"
    assert (base.variables, base.abnormal) == (
        {"seats": (2, 3, 4)},
        {"ab_range": 1, "ab(usual)": 0},
    )
    because = base.explain("tow_bar -> diesel").because
    assert sorted((rule.name, rule.line, rule.weight) for rule in because) == [
        ("old", 12, 1),
        ("towing", 8, 3),
    ]


def test_preferred_models():
    base = kbc.load(FOLDER / "preferred.kbc")
    assert (base.preferred, base.query("diesel -> tow_bar")) == ("subset", "entailed")


@pytest.mark.parametrize("system", ["resolution", "cardinality", "tableau", "natural"])
def test_a_proof(system):
    goal = "tow_bar -> !electric & (seats > 2 | seats = 2)"
    assert kbc.load(FOLDER / "rules.kb").verify(goal, (FOLDER / f"{system}.proof").read_text())
