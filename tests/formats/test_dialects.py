"""XOR lines, OPB's products and strict relations, XCSP3's global constraints, and .lzma."""

import lzma
from itertools import product
from operator import eq, ge, gt, le, lt, ne

import pytest
from hypothesis import given

import kbc
from tests import logic

SIGNS = {"<": lt, "<=": le, "=": eq, "!=": ne, ">=": ge, ">": gt}
ROWS = list(product((False, True), repeat=5))


def holds(row, literal):
    return row[abs(literal) - 1] == (literal > 0)


def agrees(base, rows):
    assert sorted(tuple(model.values()) for model in base.models()) == rows
    assert kbc.parse(base.text).count() == kbc.parse(base.export()).count() == len(rows)
    assert bool(base.solve()) == bool(rows)


@given(logic.randoms)
def test_xor_lines(rng):
    lines = [
        (rng.choice(["x", "x ", ""]), c) for c in logic.random_clauses(rng, 5, 4, (1, 2, 3, 5))
    ]
    text = "p cnf 5 4\n" + "".join(f"{kind}{' '.join(map(str, c))} 0\n" for kind, c in lines)

    def allows(row, kind, clause):
        count = sum(holds(row, literal) for literal in clause)
        return count % 2 if kind else count

    agrees(kbc.parse(text), [row for row in ROWS if all(allows(row, *line) for line in lines)])


def test_an_xor_inside_a_clause():
    with pytest.raises(kbc.InputError, match="3:1: no XOR starts"):
        kbc.parse("p cnf 3 1\n1\nx2 3 0\n")


@pytest.mark.filterwarnings("ignore:.*no objective:kbc.InputWarning")
@given(logic.randoms)
def test_opb_products_and_relations(rng):
    def terms():
        return [(rng.randint(-3, 3), c) for c in logic.random_clauses(rng, 5, 3, (1, 1, 2, 3))]

    def text(some):
        return " ".join(
            f"{w:+} " + " ".join(f"{'~' * (x < 0)}x{abs(x)}" for x in c) for w, c in some
        )

    def total(some, row):
        return sum(w for w, c in some if all(holds(row, literal) for literal in c))

    goal, rules = terms(), [(terms(), rng.choice(list(SIGNS)), rng.randint(-1, 2)) for _ in "ab"]
    lines = [f"{text(some)} {sign} {bound} ;" for some, sign, bound in rules]
    base = kbc.parse("\n".join(["* #variable= 5", f"min: {text(goal)} ;", *lines]))
    rows = [r for r in ROWS if all(SIGNS[sign](total(t, r), bound) for t, sign, bound in rules)]
    agrees(base, rows)
    best = min((total(goal, row) for row in rows), default=None)
    for each in (base.optimize(), kbc.parse(base.text).optimize("objective")):
        assert next((found.value for found in each), None) == best


@pytest.mark.parametrize("rules", ["false", "a\nfalse"])
def test_the_empty_clause_has_a_term_in_opb(rules):
    text = kbc.parse(rules).export("opb")
    assert all(line[0] in "*+-" for line in text.splitlines())
    assert kbc.parse(text).count() == 0


def test_the_empty_maxsat_instance(cli, folder):
    (folder / "a.wcnf").write_text("c nothing\n")
    assert cli("optimize a.wcnf").out == "o 0\ns OPTIMUM FOUND\nv \n"


def test_lzma(cli, folder):
    (folder / "a.cnf.lzma").write_bytes(lzma.compress(b"p cnf 2 1\n1 2 0\n", lzma.FORMAT_ALONE))
    assert cli("convert a.cnf.lzma -o b.opb.lzma").status == 0
    assert lzma.decompress((folder / "b.opb.lzma").read_bytes(), lzma.FORMAT_ALONE)[:1] == b"*"
    assert kbc.load("b.opb.lzma").count() == 3


def xcsp3(constraints, variables='<array id="x" size="[3]">0..2</array>'):
    inner = f"<variables>{variables}</variables><constraints>{constraints}</constraints>"
    return kbc.parse(f'<instance format="XCSP3" type="CSP">{inner}</instance>')


def element(tag, **parts):
    return f"<{tag}>{''.join(f'<{key}> {text} </{key}>' for key, text in parts.items())}</{tag}>"


@pytest.mark.parametrize(
    ("constraint", "test"),
    [
        (
            element("sum", list="x[]", coeffs="2x2 -1", condition="(gt, 3)"),
            lambda a, b, c: 2 * a + 2 * b - c > 3,
        ),
        (element("sum", list="x[0..1]", condition="(eq,x[2])"), lambda a, b, c: a + b == c),
        (element("sum", list="x[]", condition="(notin,2..4)"), lambda *x: not 2 <= sum(x) <= 4),
        (
            element("sum", list="eq(x[0], 1) x[1]", condition="(in,{0,3})"),
            lambda a, b, _: (a == 1) + b in (0, 3),
        ),
        (
            element("count", list="x[]", values="0 2", condition="(le,1)"),
            lambda *x: x.count(1) >= 2,
        ),
        (
            element("count", list="x[0] x[1]", values="x[2]", condition="(eq,1)"),
            lambda a, b, c: (a == c) != (b == c),
        ),
        (element("instantiation", list="x[]", values="1x2 *"), lambda a, b, _: a == b == 1),
        (element("ordered", list="x[]", operator="ge"), lambda a, b, c: a >= b >= c),
        (
            element("ordered", list="x[]", lengths="1 -1", operator="le"),
            lambda a, b, c: a < b <= c + 1,
        ),
        ("<intension>ne(x[0],x[1],x[2])</intension>", lambda *x: len(set(x)) == 3),
        (
            "<intension>iff(eq(x[0],0),eq(x[1],0),eq(x[2],0))</intension>",
            lambda *x: x.count(0) in (0, 3),
        ),
        (
            f"<group>{element('sum', list='%...', condition='(lt,%0)')}"
            "<args>2 x[1..2]</args></group>",
            lambda _, b, c: b + c < 2,
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_xcsp3_constraints(constraint, test):
    found = sorted(tuple(model.values()) for model in xcsp3(constraint).models())
    assert found == [row for row in product(range(3), repeat=3) if test(*row)]


def test_a_domain_for_each_cell():
    array = '<array id="x" size="[2][2]"><domain for="x[0][]">0..2</domain>{}</array>'
    total = element("sum", list="x[][]", condition="(le,1)")
    assert xcsp3(total, array.format('<domain for="x[1][1]">1 5</domain>')).count() == 1
    assert xcsp3("", array.format('<domain for="others">0 1</domain>')).count() == 36
    for domain in ('<domain for="x[0][1]">1</domain>', '<domain for="y">1</domain>'):
        with pytest.raises(kbc.InputError, match="no cell here, or has two domains"):
            xcsp3("", array.format(domain))


@pytest.mark.parametrize(
    ("constraint", "says"),
    [
        (element("sum", list="x[]"), "has no <condition>"),
        (element("sum", list="x[]", coeffs="1 2", condition="(eq,1)"), "has 2 items"),
        (element("sum", list="x[0]", coeffs="x[1]", condition="(eq,1)"), "not linear"),
        (element("sum", list="x[]", condition="(near,1)"), "condition is not supported"),
        (element("count", list="x[]", values="1", occurs="1"), "<occurs>"),
        (element("ordered", list="y", operator="eq"), "operator 'eq'"),
    ],
)
def test_xcsp3_refusals(constraint, says):
    with pytest.raises(kbc.InputError, match=says):
        xcsp3(constraint)


@pytest.mark.parametrize(
    ("constraints", "count"),
    [
        (
            "<allDifferent> q[0] add(q[1],1) add(q[2], 2) add(q[3],3) add(q[4],4) </allDifferent>"
            "<group><allDifferent> %... </allDifferent>"
            "<args> q[0] sub(q[1],1) sub(q[2],2) sub(q[3],3) sub(q[4],4) </args></group>",
            10,
        ),
        (
            "<allDifferent> dist(q[0],q[1]) dist(q[1],q[2]) dist(q[2],q[3]) dist(q[3],q[4])"
            "</allDifferent>",
            8,
        ),
        ("<allDifferent> add(q[0],1) </allDifferent>", 120),
    ],
    ids=["queens", "all intervals", "one"],
)
def test_expressions_that_all_differ(constraints, count):
    text = (
        '<instance format="XCSP3" type="CSP"><variables><array id="q" size="[5]">0..4</array>'
        f"</variables><constraints><allDifferent>q[]</allDifferent>{constraints}</constraints>"
        "</instance>"
    )
    assert kbc.parse(text).count() == kbc.parse(kbc.parse(text).text).count() == count


@pytest.mark.parametrize(
    ("head", "out", "says"),
    [
        ("c p weight of the evidence\np cnf 2 1", "3", ""),
        ("c p weight 3 is the heaviest\nc t wmc is another task\np cnf 2 1", "3", ""),
        ("c p weight of x1\nc p weight 1 0.25 0\np cnf 2 1", "1.25", ""),
        ("c p show me the models\np cnf 2 1", "3", "taken for a comment"),
        ("c t mc\np cnf 2 1\nc p weight 1 0.25 0", "3", "the weights are ignored"),
        ("c t pmc\np cnf 2 1 1\nc p show 1 0", "2", ""),
        ("p cnf 2 1 1", "3", "says 1 shown variables; found 2"),
        ("p cnf 2 1\nc MUST MULTIPLY BY 2**3", "3", "multiply the count by 2**3"),
        ("p cnf 2 1\nc p weight 1 1 0", "3", "-1 has no weight"),
    ],
)
def test_comments_of_the_counting_competition(cli, head, out, says):
    found = cli("count - --format dimacs", f"{head}\n1 2 0\n".encode())
    assert (found.status, found.out.strip(), bool(found.err)) == (0, out, bool(says))
    assert says in found.err


@pytest.mark.parametrize(
    ("text", "verdicts"),
    [
        ("(f|\nb)", ["entailed"]),
        ("(f|b),(!f|b)", ["entailed", "refuted"]),
        ("signature b,f conditionals q{ (f|b) }", ["entailed"]),
        ("b -> f\n(f|b)", ["entailed", "entailed"]),
    ],
)
def test_queries_in_a_cl_file(cli, folder, text, verdicts):
    (folder / "a.cl").write_text("signature\nb,f\nconditionals\nk{\n(f|b)\n}\n")
    (folder / "q.cl").write_text(text)
    assert [line["verdict"] for line in cli("infer a.cl --batch q.cl --json").lines] == verdicts
