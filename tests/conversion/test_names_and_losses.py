"""Names read back as themselves, and whatever a format cannot carry is warned about."""

import re
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kbc
from kbc.language.pasted import plain_name
from kbc.language.printer import quoted
from tests import logic

PIECES = [
    *("a", "x1", "x2", "x3", "x1_", "1", "007", "-1", "é", "e\u0301", "٣", "名", "\U0001f600", "ß"),
    *(" ", "  ", "\t", "\x0c", "\x1c", "\x85", "\xa0", "\u2028", "\u202e", "\x1a", "\x01"),
    *('"', "\\", "“", "”", "'", "−", "–", "#", "//", "/*", "*", ";", ":", ",", ".", "=", "$", "%"),
    *("(", ")", "p(1)", "p(a, b)", "!", "|", "->", "<", "&amp;", "c", "p show 1 0", "#variable= 9"),
    *(" int", " string", " bool", "CONFIG_A", " tristate", "clauses", "the end"),
    *("ab_R1", "Ab_R1", "ab_x", "ab(x)", "true", "NOT", "unless", "in", "if", "by", "count"),
    *("atoms", "var", "include", "weaken", "exists", "priority", "let", "goal", "$1", "#1", "#2"),
    "<<<<<<< ",
]
names = st.lists(st.sampled_from(PIECES), min_size=1, max_size=3).map("".join).map(plain_name)
several_names = st.lists(names, min_size=2, max_size=4, unique=True)
more_cases = settings(max_examples=5 * settings.default.max_examples)


def base_over(atoms):
    first, *rest = map(quoted, atoms)
    return kbc.parse(f"{first} | ({' & '.join(rest)}) | (!{first} & !{rest[0]})\n{rest[0]}", "kb")


def from_file(folder, name, text):
    (folder / name).write_text(text, "utf-8", newline="")
    return kbc.load(folder / name)


@more_cases
@given(several_names, st.sampled_from(["dimacs", "gcnf", "wcnf", "opb"]))
def test_names_through_clauses_and_back_to_rules(tmp_path_factory, atoms, format):
    base, folder = base_over(atoms), tmp_path_factory.getbasetemp()
    assert list(base.atoms) == atoms
    again = from_file(folder, f"names.{format}", base.export(format))
    rules = from_file(folder, "names.kb", again.text)
    for each in (again, rules):
        assert (list(each.atoms[: len(atoms)]), each.abnormal) == (atoms, {})
        assert each.count_each(over=atoms) == base.count_each()


@more_cases
@given(several_names, st.sampled_from(["resolution", "natural"]))
def test_names_in_proofs_and_compiled_files(tmp_path_factory, atoms, system):
    base, path = base_over(atoms), tmp_path_factory.getbasetemp() / "names.kbc"
    goal = f"{quoted(atoms[0])} | {quoted(atoms[-1])}"
    base.compile().save(path)
    loaded = kbc.load(path)
    assert list(loaded.atoms) == list(loaded.base.atoms) == atoms
    if base.entails(goal):
        assert loaded.base.verify(goal, base.prove(goal, system=system).text)
    for model in base.models():
        assert loaded.count(model) == 1


@more_cases
@given(several_names, names, st.sampled_from(["full-meet", "widtio"]))
def test_names_through_revision(atoms, name, policy):
    base = kbc.from_clauses([[1], [-1, 2]], atoms)
    assert list(base.atoms) == atoms
    if name in ("#1", "#2") or name.splitlines() != [name]:
        return
    revised = base.revise(f"!{quoted(atoms[1])}", name=name, policy=policy).base
    assert (list(revised.atoms), revised.abnormal, revised.rules[-1].name) == (atoms, {}, name)
    assert revised.query(quoted(atoms[1])) is kbc.Verdict.REFUTED


def losses(convert):
    with warnings.catch_warnings(record=True, action="always") as caught:
        convert()
    return " ".join(str(warning.message) for warning in caught)


CLAUSES = {"dimacs", "gcnf", "wcnf", "opb"}
EVERYTHING = CLAUSES | {"c2d", "csp", "pysat"}


@pytest.mark.parametrize(
    ("text", "says", "lost_by"),
    [
        ("x1 | x2", "", set()),
        ("a | b", "atoms' names", {"c2d"}),
        ("r: x1 | x2", "rules' names", CLAUSES),
        ("[hard] x1 | x2", "hard", {"dimacs", "opb"}),
        ("[weight 2] x1 | x2", "weights", {"dimacs", "opb", "gcnf"}),
        ("abnormal x1", "abnormal", {"c2d", "csp", "pysat"}),
        ("abnormal x1\nabnormal x2 priority 1", "priorities", EVERYTHING),
        ("fixed x1", "fixed", EVERYTHING),
        ("x1 unless ab_R1", "markers", EVERYTHING),
        ("r: x1 ~> x2", "specificity", CLAUSES),
        ("var x in 1..2", "variables", CLAUSES | {"c2d"}),
        ("p cnf 2 1\nc p show 1 0\n1 2 0", "c p show", {"c2d", "csp", "pysat"}),
    ],
)
def test_losses_are_named(folder, text, says, lost_by):
    base = kbc.parse(text)
    ways = {format: lambda format=format: base.export(format) for format in CLAUSES}
    ways |= {"c2d": lambda: base.save_nnf("a.nnf"), "csp": base.to_csp, "pysat": base.to_pysat}
    said = {name: losses(convert) for name, convert in ways.items()}
    assert {name for name, words in said.items() if words and says in words} == lost_by


def test_losses_from_a_compiled_file(cli, folder):
    (folder / "a.cnf").write_text("p cnf 3 1\nc p show 1 0\n1 2 0\n")
    cli("compile a.cnf -o a.kbc")
    assert "c p show" in cli("convert a.kbc -o a.kb").err
    assert "c p show" in cli("compile a.kbc -o a.nnf").err
    assert "--atoms 3" in cli("convert a.kbc -o a.nnf --to d4").err


@logic.needs_pyeda
def test_pyeda_has_no_markers():
    from pyeda.boolalg.expr import exprvar

    base = kbc.from_pyeda(exprvar("ab_R1") | exprvar("b"))
    assert (set(base.atoms), base.count()) == ({"ab_R1", "b"}, 3)
    assert kbc.from_pyeda(base.to_pyeda()).count() == 3


@pytest.mark.parametrize(
    ("solution", "error"),
    [
        ("<list>v0 v1 v2</list><values>0 * 1</values>", None),
        ("<list>v0 v2</list><values>0 1</values>", None),
        ("s SATISFIABLE\nv <list>v2 v1 v0</list>\nv <values>1 *x1 0</values>", None),
        ("v 0 * 1", None),
        ('{"models": [{"v0": 0, "v2": 1}]}', None),
        ("<list>v0 v1 v2</list><values>0 0 *</values>", "v2 has no value"),
        ("<list>v0 v1</list><values>0 0</values>", "v2 has no value"),
        ("<list>v0 v1 v2</list><values>0 * 0</values>", "not a solution"),
        ("<list>v0 v2 v3</list><values>0 1 0</values>", "not a solution"),
        ("<list>v0 w</list><values>0 1</values>", "not a solution"),
        ("s UNSATISFIABLE", "says UNSATISFIABLE"),
        ("", "not a solution"),
    ],
)
def test_a_solution_may_leave_a_free_variable_out(cli, folder, solution, error):
    (folder / "a.kb").write_text("atoms a, free, b\na | b")
    (folder / "solution").write_text(solution)
    outcome = cli("convert a.kb --csp non-binary --decode solution --json")
    if error:
        assert re.search(error, outcome.json["error"]["message"])
    else:
        assert outcome.json["model"] == {"a": False, "free": False, "b": True}


def test_a_model_of_the_clauses_may_be_partial():
    problem = kbc.parse("a | b\nc | d\n!a | e").to_csp("literal")
    assert problem.domain_sizes == (2, 2, 2)
    assert problem.decode_dimacs([-1, 5]) == {atom: atom in "bc" for atom in "abcde"}
    with pytest.raises(kbc.InputError, match="not a solution"):
        problem.decode_dimacs([1])
