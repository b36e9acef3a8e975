"""A product line with known answers, if it lies beside the corpus."""

import pytest

import kbc
from tests import corpus

FOLDER = corpus.ROOT and corpus.ROOT.parent / "samples" / "bicycle"


@pytest.mark.skipif(not (FOLDER and FOLDER.is_dir()), reason="the bicycle sample is not there")
def test_the_bicycle():
    base = kbc.load(FOLDER / "bicycle.kb")
    assert base.diff(kbc.load(FOLDER / "november.kb")).relation == "equivalent"
    for asked in (base, base.compile()):
        assert next(asked.optimize("price")).value == 793
        assert next(asked.optimize(maximize="price")).value == 7632
        assert asked.count("price <= 1500") == 1_815_966
        assert asked.options("price <= 1500")["frame"] == ["city_alu", "trek_alu", "gravel_alu"]
