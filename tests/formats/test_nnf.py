"""Circuits in the formats of d4 and c2d."""

import warnings

import pytest
from hypothesis import given

import kbc
from tests import corpus, logic
from tests.corpus import each
from tests.degenerate import every_degenerate_base

dialects = pytest.mark.parametrize("dialect", ["c2d", "d4"])


@dialects
@given(logic.samples())
def test_write_then_read(tmp_path_factory, dialect, sample):
    path = tmp_path_factory.getbasetemp() / "a.nnf"
    sample.base().save_nnf(path, dialect)
    loaded = kbc.load(path, atoms=len(logic.ATOMS))
    expected = sorted(tuple(model.values()) for model in sample.models)
    assert sorted(tuple(model.values()) for model in loaded.models()) == expected
    assert loaded.count() == loaded.base.count() == len(expected)
    for n, atom in enumerate(logic.ATOMS, 1):
        assert loaded.query(f"x{n} | x1") == logic.verdict(sample.models, ("|", atom, "a"))


@dialects
@every_degenerate_base
def test_degenerate_bases(cli, folder, dialect, text, atoms, models):
    (folder / "base").write_text(text)
    assert cli(f"convert base -o a.nnf --to {dialect}").status == 0
    assert cli(f"compile a.nnf --atoms {atoms} -o a.kbc").status == 0
    assert cli("count a.kbc").out == cli(f"count a.nnf --atoms {atoms}").out == f"{models}\n"
    assert cli("info a.kbc --json").json["atom_count"] == atoms


@dialects
@pytest.mark.parametrize("name", ["car.kb", "policy.kb", "adder.bench"])
def test_ddnnife_counts_the_same(tmp_path, dialect, name, request):
    ddnnife = pytest.importorskip("ddnnife")
    base = kbc.load(request.config.rootpath / "examples" / name)
    base = base if base.is_consistent() else base.repair().base
    base.save_nnf(tmp_path / "a.nnf", dialect)
    theirs = ddnnife.Ddnnf.from_file(str(tmp_path / "a.nnf"), len(base.atoms)).as_mut()
    assert theirs.count([]) == base.count()
    assert [theirs.count([n]) for n in range(1, len(base.atoms) + 1)] == [
        *base.count_each().values()
    ]


def test_branches_that_overlap_are_not_counted_twice(folder):
    (folder / "a.nnf").write_text("nnf 3 2 2\nL 1\nL 2\nO 0 2 0 1\n")
    assert kbc.load("a.nnf").count() == 3


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("nnf 3 2 1\nL 1\nL -1\nA 2 0 1", 4, "not decomposable: variable 1"),
        ("o 1 0\nt 2 0\n1 2 1 1 0", 1, "not decomposable"),
        ("o 1 0\no 2 0\n1 2 0\n2 1 0", 1, "own descendant"),
        ("o 1 0\n1 2 0", 2, "not declared"),
        ("o 1 0\no 1 0", 2, "neither"),
        ("nnf 3 2 1\nL 1\nL -1", 3, "says 3 nodes"),
        ("nnf 1 1 1\nA 1 0", 2, "earlier node"),
        ("nnf 1 0 1\nL 5", 2, "does not fit"),
        ("nnf 1 0 1\nA 2 0", 2, "not a c2d node"),
        ("", 1, "no nodes"),
    ],
)
def test_refusals(folder, text, line, says):
    (folder / "a.nnf").write_text(text)
    with pytest.raises(kbc.InputError, match=says) as caught:
        kbc.load("a.nnf", atoms=2)
    assert caught.value.line == line


@each("nnf/*.nnf")
def test_published_circuits_load(path):
    if path.name == "berkeleydb_dsharp.nnf":  # a command line stands where its header should
        with pytest.raises(kbc.InputError, match=":1:1: this is not a line of a circuit"):
            kbc.load(path)
        return
    with warnings.catch_warnings(action="ignore"):
        loaded = kbc.load(path)
    assert loaded.is_consistent() == ("false" not in path.name)
    twin = path.with_name(
        path.name.removesuffix(".nnf").partition("_")[0].removesuffix(".cnf") + ".cnf"
    )
    if twin.exists():
        assert loaded.count() == kbc.load(twin).count()


@each("nnf/VP9.cnf", "nnf/VP9_d4.nnf", "nnf/auto1.cnf", "nnf/auto1_d4.nnf")
def test_published_counts(path):
    stem = path.stem.partition("_")[0]
    if path.suffix == ".nnf":
        fast = kbc.load(path, atoms=corpus.answers(path.with_name(f"{stem}.cnf"))["atoms"])
    else:
        fast = kbc.load(path).compile()
    for line in path.with_name(f"{stem}_sb_pc.csv").read_text().splitlines():
        assumptions, count = line.split(",")
        assert fast.count_assuming(map(int, assumptions.split())) == int(count)
    rows = [
        line.split(",") for line in path.with_name(f"{stem}_sb_fs.csv").read_text().splitlines()
    ]
    assert dict(enumerate(fast.count_each().values(), 1)) == {int(r[0]): int(r[1]) for r in rows}
