"""Real files, against their published or independently computed answers."""

import gzip
import re
import warnings

import pytest

import kbc
from tests import corpus
from tests.corpus import each


def load(path):
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        return kbc.load(path)


@each("**/*.cnf", "**/*.dimacs", "**/*.cnf.gz")
def test_dimacs_files_load(path):
    if path.name == "dubois100.cnf":
        with pytest.raises(kbc.InputError, match=r":14:12: the terminating 0 is missing"):
            load(path)
        return
    base, data = load(path), path.read_bytes()
    data = gzip.decompress(data) if path.suffix == ".gz" else data
    assert len(base.atoms) == int(re.search(rb"(?m)^p +cnf +([0-9]+)", data)[1])
    if "satlib" in path.parts or "mus" in path.parts:
        assert base.atoms == tuple(f"x{n}" for n in range(1, len(base.atoms) + 1))
    if "feature-models" in path.parts:
        assert not {f"x{n}" for n in range(1, len(base.atoms) + 1)} & set(base.atoms)


@each("**/*.cnf", "**/*.dimacs", "**/*.cnf.gz", having="consistent", too_slow=("uuf250", "hole10"))
def test_known_consistency(path):
    assert load(path).is_consistent() == corpus.answers(path)["consistent"]


@each(
    "feature-models/emse/*",
    "feature-models/smarch/[7BJLatu]*",
    "feature-models/fmb/[pu]*",
    "daimler/sat/C169*",
    "satlib/uf/uf100*",
    "satlib/flat/flat30-1.cnf",
)
def test_bdd_counts(path):
    assert str(load(path).compile("bdd").count()) == corpus.answers(path)["count"]
