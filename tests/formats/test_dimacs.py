"""The DIMACS CNF reader."""

import pytest

import kbc


def read(text):
    return kbc.parse(text, "dimacs", name="f.cnf")


def texts(base):
    return [rule.text for rule in base.rules]


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 3 2\n1 -2 0\n3 0\n",
        "c hello\r\nP CNF\t3  2 \r\n 1\r\n-2\r\n0 +3",
        "p cnf 3 2\r1 -2 0\r3 0\r%\r0\r",
        "p cnf 3 2\n1 -2 0 c why\n3 0 # so\n0\nc the end\n\x1a",
        "p cnf 3 2\n1\u00a0\u22122 0\n\n3 0",
    ],
)
def test_layouts(text):
    assert texts(read(text)) == ["x1 | !x2", "x3"]
    assert kbc.parse(text).atoms == ("x1", "x2", "x3")


def test_every_clause_keeps_its_position():
    base = read("p cnf 2 4\n1 1 0\n2 -2 0\n\n1\n1 0 0\n")
    assert [(r.name, r.line) for r in base.rules] == [("#1", 2), ("#2", 3), ("#3", 5), ("#4", 6)]
    assert (base.rules[-1].text, len(base.rules[1:3])) == ("false", 2)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("p cnf 2 3\n1 2 0\n", "says 3 clauses; found 1"),
        ("p cnf 2 0\n1 2 0\n", "says 0 clauses; found 1"),
        ("1 2 0\n", "no `p cnf` header"),
        ("c 1 a\nc 2 a\np cnf 2 1\n1 2 0\n", "both named 'a'"),
    ],
)
def test_warnings(text, says):
    with pytest.warns(kbc.InputWarning, match=says):
        assert texts(read(text)) == ["x1 | x2"]


@pytest.mark.parametrize(
    ("text", "line", "column", "says"),
    [
        ("", 1, 1, "no header"),
        ("c é\np cnf 2 1\n1\u00a0-3 0", 3, 3, "variable 3 is above the 2"),
        ("p cnf 2 1\n99999999999999999999 0", 2, 1, "above"),
        ("p cnf 2 1\n1 2x 0", 2, 3, "'2x'"),
        ("p cnf 2 1\n1 - 2 0", 2, 3, "'-'"),
        ("p cnf 2 1\n1 cat 0", 2, 3, "'cat'"),
        ("p cnf two 1\n", 1, 1, "not a CNF header"),
        ("p cnf 1 0\np cnf 1 0", 2, 1, "second header"),
        ("p cnf 2000000000 1\n1 0", 1, 7, "limit"),
        ("p cnf 2 3\n1 0\n1 2\n-1 0", 3, 4, "0 is missing"),
        ("p cnf 2 2\n1 2\n-1\n", 2, 4, "0 is missing"),
        ("1 2\n-1\n", 1, 4, "0 is missing"),
        ("c ind 3 0\np cnf 2 0", 1, 1, "not a variable"),
    ],
)
def test_refusals(text, line, column, says):
    with pytest.raises(kbc.InputError, match=says) as caught:
        read(text)
    assert (caught.value.line, caught.value.column) == (line, column)


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 1 Big Screen\nc 3 T nonbool 300\nc 2$ B bool", "Big Screen|B|T"),
        ("c 2 Big Screen", "x1|Big Screen|x3"),
        ("c 1 red paint\nc 2 inputs\nc 3 2,5 SSD", "red paint|inputs|2,5 SSD"),
        ("c 3 variables\nc 1 clause", "x1|x2|x3"),
        ("c 3 MUSes: 2 of size 2\nc 2 of these are redundant\nc 9 far", "x1|x2|x3"),
        ("c 3 variables\nc 1 a\nc 2 b\nc 3 c", "a|b|c"),
        ("c 1 x2", "x2|x2_|x3"),
    ],
)
def test_names(comments, names):
    assert read(f"{comments}\np cnf 3 0").atoms == tuple(names.split("|"))


def test_a_number_always_works_unless_it_is_a_name():
    for base in (read("c 1 a\nc 3 x2\np cnf 3 2\n1 0 -3 0"),):
        for asked in (base, base.compile()):
            assert asked.entails("x1 & a & !x2 & !x3")
            assert asked.literal("x2") == 3


def test_projections_add_up():
    base = read("c p show 1 0\nc ind 2 0\np cnf 3 1\n1 3 0\n")
    for asked in (base, base.compile("bdd")):
        assert (asked.count(), asked.count("!x3"), asked.count(over=asked.atoms)) == (4, 2, 6)
    assert base.compile("bdd").count_assuming([-3]) == 2


@pytest.mark.parametrize("clauses", [[[0]], [["a"]], [1], [[1.5]]])
def test_from_clauses_checks_its_input(clauses):
    with pytest.raises(kbc.InputError, match="clause 1"):
        kbc.from_clauses(clauses)
