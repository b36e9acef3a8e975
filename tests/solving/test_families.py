"""The generated test problems, against their known counts and their stated shapes."""

from collections import Counter

import pytest

import kbc


def clauses(*arguments, **options):
    return list(kbc.generate(*arguments, format="dimacs", **options)._context.theory.cnf)


@pytest.mark.parametrize("options", [{}, {"format": "dimacs"}, {"shuffle": True}], ids=str)
@pytest.mark.parametrize(
    ("arguments", "models"),
    [
        (("queens", 1), 1),
        (("queens", 6), 4),
        (("pigeonhole", 1), 0),
        (("pigeonhole", 5), 0),
        (("pigeonhole", 4, 4), 24),
        (("dubois", 2), 0),
        (("dubois", 7), 0),
        (("schur", 13), 18),
        (("schur", 14), 0),
        (("ramsey", 3), 24),
    ],
)
def test_known_counts(arguments, models, options):
    assert kbc.generate(*arguments, **options).count() == models


def test_the_sizes_that_benhamou_and_sais_report():
    assert [len(clauses("schur", n)) for n in (13, 14)] == [178, 203]
    assert [len(clauses("ramsey", n)) for n in (14, 17)] == [1456, 2584]
    assert len(clauses("pigeonhole", 30)) == 12645
    assert [kbc.generate("ramsey", n, colours=2).count() for n in (5, 6)] == [12, 0]


@pytest.mark.parametrize("regular", [False, True])
def test_random_clauses(regular):
    rows = clauses("random", 50, 1000, width=4, bias=0.8, regular=regular, seed=3)
    assert [len(set(map(abs, row))) for row in rows] == [4] * 1000
    assert 0.77 < sum(x < 0 for row in rows for x in row) / 4000 < 0.83
    assert rows == clauses("random", 50, 1000, width=4, bias=0.8, regular=regular, seed=3)
    assert rows != clauses("random", 50, 1000, width=4, bias=0.8, regular=regular, seed=4)


def test_regular_clauses():
    occurrences = Counter(x for row in clauses("random", 30, 110, regular=True) for x in row)
    assert {tuple(sorted([occurrences[v], occurrences[-v]])) for v in range(1, 31)} == {(5, 6)}
    assert all(len(set(map(abs, row))) == 3 for row in clauses("random", 4, 50, regular=True))


@pytest.mark.parametrize("variables", [1, 2, 7, 10])
@pytest.mark.parametrize("density", [0, 0.35, 0.6, 1])
def test_a_regular_csp(variables, density):
    def scopes(seed):
        options = {"density": density, "tightness": 1, "regular": True, "seed": seed}
        rows = clauses("csp", variables, 1, **options)
        return [row for row in rows if len(row) == 2]

    degrees = {sum(-x in row for row in scopes(0)) for x in range(1, variables + 1)}
    assert len(degrees) == 1
    assert abs(degrees.pop() - density * (variables - 1)) <= 1
    assert len(set(map(frozenset, scopes(0)))) == len(scopes(0))
    assert (scopes(0) != scopes(1)) == (variables > 2 and 0 < density < 1)


def test_a_random_csp():
    base = kbc.generate("csp", 6, 4, density=0.4, tightness=0.25)
    assert (len(base.variables), len(base.rules)) == (6, 6 * 4)
    assert (
        base.count()
        == kbc.generate("csp", 6, 4, density=0.4, tightness=0.25, format="dimacs").count()
    )


@pytest.mark.parametrize(
    "line",
    [
        "sudoku 3",
        "queens",
        "queens 0",
        "queens 3 3",
        "queens 9999",
        "random 2",
        "random 9 --bias 2",
        "queens 3 --regular",
        "dubois 1",
        "ramsey 5 --colours 0",
        "queens 3 -o q.opb",
    ],
)
def test_mistakes(cli, line):
    assert cli(f"generate {line}").status == 2


def test_the_format_follows_the_name(cli, folder):
    cli("generate pigeonhole 3 -o p.kb")
    assert "atmost(1, sits(1,1), sits(2,1), sits(3,1))" in (folder / "p.kb").read_text()
    assert cli("solve -", cli("generate queens 4").out.encode()).status == 10


@pytest.mark.parametrize("shuffle", [False, True])
@pytest.mark.parametrize(
    ("family", "sizes", "options"),
    [
        ("random", (3000,), {}),
        ("random", (3000,), {"regular": True}),
        ("pigeonhole", (60,), {}),
        ("dubois", (2000,), {}),
        ("ramsey", (30,), {}),
        ("schur", (100,), {}),
        ("queens", (40,), {}),
        ("csp", (60, 10), {"regular": True}),
    ],
)
def test_generating_ends_with_its_budget(family, sizes, options, shuffle, monkeypatch):
    """It ends before there is an instance to write, and not only afterwards."""
    monkeypatch.setattr("kbc.solving.generating.from_lines", pytest.fail)
    with pytest.raises(kbc.Timeout):
        kbc.generate_text(family, *sizes, shuffle=shuffle, timeout=0, **options)


def test_the_command_passes_its_time_limit_on(cli, folder):
    assert cli("generate queens 40 -o a.cnf --timeout 0").status == 3
    assert not (folder / "a.cnf").exists()
