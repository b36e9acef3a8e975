"""Readers understand all their input, or say by name what they do not."""

import gzip
import io
import re
import zipfile
from pathlib import Path

import pytest

import kbc
from kbc.language.lalr import load_tables

TREE = "features\n\tR\n\t\toptional\n\t\t\tA\n\t\t\tB\n"
BITS = '<array id="x" size="[3]"> 0 1 </array>'


def xcsp3(constraints, variables=BITS, kind="CSP"):
    inner = f"<variables>{variables}</variables><constraints>{constraints}</constraints>"
    return f'<instance format="XCSP3" type="{kind}">{inner}</instance>'


def xcsp2(relations="", constraints="", more="", domain='nbValues="2"'):
    return f"""<instance><presentation format="XCSP 2.1"/>
<domains><domain name="D" {domain}>0 1</domain></domains>
<variables><variable name="p" domain="D"/><variable name="q" domain="D"/></variables>
<relations>{relations}</relations><constraints>{constraints}</constraints>{more}</instance>"""


def table(inner):
    return xcsp3(f"<extension><list>x[0] x[1]</list>{inner}</extension>")


RELATION = '<relation name="R" semantics="conflicts" {}>0 0</relation>'
ON_R = '<constraint name="c" scope="p q" reference="R" {}/>'
DIFFERENT = "<intension>ne(%0,%1)</intension>"


def read(format, text):
    return kbc.parse(text, format, colours=2 if format == "col" else None)


@pytest.mark.parametrize(
    ("format", "text", "says"),
    [
        ("dimacs", "p cnf 2 2\n1 2 0\n% remark\n-1 0\n", ":3:1: `%` ends the clauses"),
        ("dimacs", "1 2 0\n%\n-1 0\n", "`%` ends the clauses"),
        ("wcnf", "h 1 2 0\n%\n2 -1 0\n", "`%` ends the clauses"),
        ("dimacs", "p cnf 2 1\nc p show 1 x2 0\n1 2 0\n", "`c p show` takes numbers"),
        ("dimacs", "p cnf 2 1\nc ind 1, 2\n1 2 0\n", "`c ind` takes numbers"),
        ("dimacs", "p cnf 2 1\nc p abnormal one\n1 2 0\n", "`c p abnormal` takes numbers"),
        ("dimacs", 'p cnf 2 1\nc p name 3 "a"\n1 2 0\n', "does not name a variable"),
        ("dimacs", "p cnf 2 1\nw 1 0.5\n1 2 0\n", "weight lines"),
        ("opb", "+1 x1 >= 1;\nmin: +1 x1 +2", "objective does not end"),
        ("col", "p cnf 2 1\ne 1 2\n", "header of a graph"),
        ("col", "p edge 2 1 directed\ne 1 2\n", "header of a graph"),
        ("nnf", "o 1 0\nt 2 0\nf 3 0\n1 3 1 0\n3 2 2 0\n", "true and false have no edges"),
        ("uvl", TREE + "constraints A => B\n", "unexpected 'A' after `constraints`"),
        ("uvl", TREE.replace("features", "features R"), "unexpected 'R' after `features`"),
        ("uvl", "namespace N M\n" + TREE, "unexpected 'M' after `namespace`"),
        ("uvl", "imports other\n" + TREE, "unexpected 'other' after `imports`"),
        ("uvl", TREE + "include\n\tA => B\n", "not a level of UVL"),
        ("uvl", TREE + "/* off\nconstraints\n\tA => B\n", ":6:1: this comment is never closed"),
        ("uvl", TREE + "\t\t\tC {x} D {y}\n", "'D' is not an attribute"),
        ("uvl", TREE + "\t\t\tC {abstract constraint A => B}\n", "'=>' is not an attribute"),
        ("uvl", TREE + '\t\t\t""\n', "name is empty"),
        ("cl", "signature a conditionals k{ /* (a|a) }", "found '/'"),
        ("xcsp", xcsp3("", kind="WCSP"), "type WCSP"),
        ("xcsp", xcsp3("", BITS.replace("size", 'startIndex="1" size')), "startIndex"),
        ("xcsp", xcsp3("", BITS.replace("[3]", "3")), "size is not like"),
        ("xcsp", xcsp3("", '<var id="y" size="[2]"> 0 1 </var>'), "'size' of <var>"),
        ("xcsp", xcsp3("", '<var id="y"> 0 5..3 </var>'), "empty range 5..3"),
        ("xcsp", xcsp3("", '<var id="y"> 0 </var><var id="z" as="y"> 1 </var>'), "the text '1'"),
        ("xcsp", xcsp3("eq(x[0],1)"), "in this <constraints>"),
        ("xcsp", xcsp3('<block type="soft"/>'), "'type' of <block>"),
        ("xcsp", xcsp3("<allDifferent>x[2..1]</allDifferent>"), "empty range"),
        ("xcsp", xcsp3("<allDifferent>x[0..1]y</allDifferent>"), "not a part of an array"),
        ("xcsp", xcsp3("<allDifferent>x[2]<list>x[0]</list></allDifferent>"), "the text 'x[2]'"),
        ("xcsp", xcsp3("<intension>eq(x[0])</intension>"), "eq with one argument"),
        ("xcsp", table("<supports>(0,1) 1,0</supports>"), "'1,0' between tuples"),
        ("xcsp", table("<supports>(0,1)</supports><conflicts/>"), "a further <conflicts>"),
        ("xcsp", table('<supports as="other"/>'), "'as' of <supports>"),
        ("xcsp", xcsp3(f"<group>{DIFFERENT}</group>"), "without <args>"),
        ("xcsp", xcsp3(f"<group>{DIFFERENT}<arg>x[0] x[1]</arg></group>"), "<arg> in <group>"),
        ("xcsp", xcsp3(f'<group reifiedBy="b">{DIFFERENT}<args/></group>'), "'reifiedBy'"),
        ("xcsp", xcsp2(more="<quantification/>"), "<quantification> in <instance>"),
        ("xcsp", xcsp2(more="<constraints/>"), "a further <constraints>"),
        ("xcsp", xcsp2(RELATION.format('defaultCost="1"')), "'defaultCost'"),
        ("xcsp", xcsp2(RELATION.format("") * 2), "'R' is declared twice"),
        (
            "xcsp",
            xcsp2(
                constraints='<constraint name="c" scope="p q" reference="global:allDifferent">'
                "<parameters>[ p q 0 ]</parameters></constraint>"
            ),
            "with these parameters",
        ),
    ],
)
def test_refused_by_name(format, text, says):
    with pytest.raises(kbc.InputError, match=re.escape(says)) as caught:
        read(format, text)
    assert caught.value.line


@pytest.mark.parametrize("first", "abcdef")
def test_of_several_unknown_attributes_the_first_is_named(first):
    attributes = " ".join(f'{name}="1"' for name in dict.fromkeys(first + "abcdef"))
    text = xcsp3(f"<intension {attributes}>eq(x[0],1)</intension>")
    with pytest.warns(kbc.InputWarning), pytest.raises(kbc.InputError, match=f"'{first}' is not"):
        read("xcsp", text)


@pytest.mark.parametrize(
    ("format", "text", "says", "count"),
    [
        ("dimacs", "p cnf 2 1\nc p weight 1 3 0\n1 2 0\n", "-1 has no weight", 3),
        ("wcnf", "h 1 2 0\n0 1 0\n", "weight 0 costs nothing", 3),
        ("opb", "min: +1 x1 +;\n+1 x1 +1 x2 >= 1;\n", "not a sum of terms", 3),
        ("dimacs", "c weights 0.1 0.9 1 1\np cnf 2 1\n1 2 0\n", "weights are ignored", 3),
        ("dimacs", "p cnf 2 1\nc MUST MULTIPLY BY 2**3\n1 2 0\n", "weights are ignored", 3),
        ("dimacs", "p cnf 2 1\nc p optshow 1 0\n1 2 0\n", "`c p optshow` is not understood", 3),
        ("dimacs", "p cnf 2 1\n1 2 0\n%\n0\nThe end\n", "what follows `%` is ignored", 3),
        ("dimacs", "c 1 a\nc 1 b\np cnf 2 1\n1 2 0\n", "named twice", 3),
        ("gcnf", "p gcnf 2 1 1\n{2} 1 2 0\n", "group 2 is above", 3),
        ("wcnf", "h 1 2 0\n3 -1", "cut short", 1),
        ("opb", "* #variable= 2 #constraint= 2\n+1 x1 +1 x2 >= 1;", "2 constraints; found 1", 3),
        ("opb", "* #variable= 1 #constraint= 1\n+1 x1 +1 x2 >= 1;", "found x2", 3),
        ("col", "p edge 3 3\ne 1 2\ne 2 3\n", "3 edges; found 2", 2),
        ("col", "p edge 2 1\ne 1 1\n", "joined to itself", 0),
        ("nnf", "c p show 1 0\nnnf 1 0 2\nL 1\n", "ignored in a circuit", 2),
        ("uvl", TREE + "\t\t\tmandatory\n", "stands where a feature should", 8),
        ("uvl", TREE + "\t\t  C\n", "no line above is indented like this one", 8),
        ("xcsp", xcsp3('<block colour="red"/>'), "'colour' of <block>", 8),
        ("xcsp", xcsp3(f"<group>{DIFFERENT}<args>x[]</args></group>"), "are not used", 4),
        ("xcsp", xcsp2(RELATION.format('nbTuples="2"'), ON_R.format("")), "nbTuples", 3),
        ("xcsp", xcsp2(RELATION.format(""), ON_R.format('arity="3"')), "arity", 3),
        ("xcsp", xcsp2(domain='nbValues="3"'), "nbValues", 4),
        ("kb", "a\nr(i in 8..1): p(i)", "no instances", 1),
        ("kb", "a unless Ab_R1", "written like ab_R1", 3),
        ("kb", "a unless ab_R01", "written like ab_R1", 3),
        ("kb", "a unless Ab(x)", "written ab(x)", 3),
    ],
)
def test_warned_about_by_name(format, text, says, count):
    with pytest.warns(kbc.InputWarning, match=re.escape(says)):
        base = read(format, text)
    assert base.count() == count


@pytest.mark.parametrize(
    ("format", "text", "count"),
    [
        ("dimacs", "c t mc\nc p cnf 9 0\nc ind is a word\np cnf 2 1\n1 2 0\n%\n0\n\nc end\n", 3),
        ("col", "p edge 2 1\ne 1 2\ne 2 1\n", 2),
        ("col", "p edge 2 2\ne 1 2\ne 2 1\n", 2),
        ("uvl", "namespace a.b\ninclude\n\tBoolean.*\n\tBoolean.group-cardinality\n" + TREE, 4),
        ("uvl", "features\nInclude\n\toptional\n\t\tA\n", 2),
        ("uvl", TREE.replace("B", "Features") + "constraints\nFeatures\nFeatures => A\n", 1),
        ("uvl", TREE + "\t\t/* two\nlines */ mandatory\n\t\t\tC\n", 4),
        ("uvl", TREE + "\t\t\tC {abstract, price -1.5, tags ['a', 'b'], size {x 1}}\n", 8),
        (
            "xcsp",
            xcsp3('<block class="c" note="n"/>').replace(
                "</inst", "<annotations><a/></annotations></inst"
            ),
            8,
        ),
        ("kb", 'abnormal Ab_R1\na unless Ab_R1\n"Ab_R2"', 3),
    ],
)
def test_read_in_silence(format, text, count):
    assert read(format, text).count() == count


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("o 1 0\no 2 0\nt 3 0\n1 3 1 0\n1 2 -1 0\n", "node 2 has no edges"),
        ("o 1 0\no 2 0\nt 3 0\n1 3 1 0\n2 3 2 0\n", "node 2 is not under the root"),
    ],
)
def test_a_d4_circuit_cut_short(folder, text, says):
    (folder / "a.nnf").write_text(text)
    with pytest.warns(kbc.InputWarning, match=says):
        kbc.load("a.nnf", atoms=2)


@pytest.mark.parametrize(
    ("comments", "names"),
    [
        ("c 1 Unsigned int\nc 2 Is bool", ("Unsigned int", "Is bool")),
        ("c 1 CONFIG_A int\nc 2 b string", ("CONFIG_A", "b")),
        ("c 1 a tristate\nc 2 b string", ("a", "b")),
    ],
)
def test_a_kconfig_type_is_told_from_a_word(comments, names):
    assert kbc.parse(f"{comments}\np cnf 2 1\n1 2 0\n").atoms == names


def test_what_follows_the_end_of_a_batch(cli, folder):
    (folder / "a.kb").write_text("a | b\natoms c, d")
    ended = cli("query a.kb --batch -", b"1 2 0\n%\n0\n1 0\n")
    assert (ended.status, [line["line"] for line in ended.lines]) == (2, [1, 4])
    assert "taken for a comment" in cli("query a.kb --batch -", b"c implies d\na\n").err
    assert cli("query a.kb --batch -", b"c made by hand\n1 2 0\n").err == ""


def zipped(member):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(member, "a")
    return data.getvalue()


@pytest.mark.parametrize(
    ("name", "data", "says"),
    [
        ("a.aag", b"aag 1 1 0 1 0\n2\n2\n", "AIGER"),
        ("a", b"aig 3 2 0 1 1\n6\n\x02\x00\x81", "AIGER"),
        ("a.cnf", b"c q\np cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "QDIMACS"),
        ("a.qdimacs.gz", gzip.compress(b"p cnf 2 1\r\ne 2 0\r\n1 2 0\r\n"), "QDIMACS"),
        ("a.sdd", b"c ids of nodes\nsdd 1\nL 0 0 1\n", "SDD"),
        ("a.vtree", b"vtree 1\nL 0 1\n", "vtree"),
        ("a.xlsx", zipped("xl/workbook.xml"), "spreadsheet"),
        ("a.kb", zipped("xl/workbook.xml"), "spreadsheet"),
        ("a.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0\0", "spreadsheet"),
        ("a.csv", b"frame,fork\nroad,rigid\n", "spreadsheet"),
        ("a.zip", zipped("a.kb"), "ZIP"),
        ("a.cnf", b"version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "Git LFS"),
        ("a.smt2", b"(set-logic QF_UF)\n(assert true)\n", "SMT-LIB"),
        ("a.json", b'{"rules": []}', "JSON"),
        ("a.clq", b"(a|b),(b|a)\n", "--batch"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_foreign_format_is_named(cli, folder, name, data, says):
    (folder / name).write_bytes(data)
    outcome = cli(f"check {name}")
    assert (outcome.status, says in outcome.err, "does not read" in outcome.err) == (2, True, True)


def test_a_table_of_one_column(cli, folder):
    (folder / "a.csv").write_text("frame\nroad\n")
    assert "a table is no base" in cli("check a.csv").err
    assert cli("check a.csv --format kb").err == ""


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("samples/menu.*")), ids=str)
def test_git_conflict_markers(cli, folder, path):
    first, *rest = path.read_text("utf-8").splitlines()
    lines = [first, "<<<<<<< HEAD", *rest, "=======", *rest, ">>>>>>> theirs"]
    (folder / path.name).write_text("\n".join(lines), "utf-8")
    error = cli(f"check {path.name} --json").json["error"]
    assert (error["line"], error["message"]) == (2, "this is a git conflict marker")


def test_no_pattern_has_a_possessive_quantifier():
    """Python 3.11.2, which Debian 12 ships, gets them wrong. Atomic groups are right there."""
    sources = [path.read_text("utf-8") for path in Path(kbc.__file__).parent.rglob("*.py")]
    possessive = re.compile(r"([\])}.]|\\[a-zA-Z])[*+?]\+")
    assert possessive.search(r"(?:a|b)*+")
    assert [m for text in [*sources, load_tables().pattern] for m in possessive.findall(text)] == []
