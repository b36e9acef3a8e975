"""What the DMN reader makes of cells, types, names and logic."""

from datetime import date
from decimal import Decimal

import pytest

import kbc
from kbc import Budget
from kbc.formats.dmn import knowledge_models
from kbc.formats.dmn.reader import read_dmn
from kbc.language.source import Source
from tests.formats.dmn_texts import (
    NAMESPACE,
    column,
    component,
    context,
    decision,
    input_data,
    invocation,
    item,
    knowledge,
    literal,
    model,
    output,
    read,
    read_text,
    table,
    tag,
)

SIGN = table(["n"], '< 0 | "minus"', '> 0 | "plus"')


def loaded(*parts):
    return read_dmn(Source("a.dmn", model(*parts), is_kb=False, warns=False), Budget())


def tables(*parts):
    found = (getattr(each, "table", None) for each in loaded(*parts).statements)
    return {each.name: each for each in found if each}


def roles(*parts):
    """The inputs, the outputs, and what is free."""
    found = loaded(*parts)
    named = {"input": set(), "output": set()}
    for each in found.statements:
        if getattr(each, "word", "") in named:
            named[each.word] |= {atom.name for atom in each.names}
    return named["input"], named["output"], set(found.free)


def is_same(base, a, b):
    return base.entails(f"({a}) <-> ({b})")


@pytest.mark.parametrize(
    ("cell", "means"),
    [
        ("5", "x = 5"),
        ("= 5", "x = 5"),
        ("==5", "x = 5"),
        ("!= 5", "x != 5"),
        ("<.5", "x < 0.5"),
        (">= -1e3", "x >= -1000"),
        ("- 2.50", "x = -2.5"),
        ("[1..2]", "1 <= x <= 2"),
        ("]1..2[", "1 < x < 2"),
        ("( 1 .. 2.5 ]", "1 < x <= 2.5"),
        ("[-2..-1)", "-2 <= x < -1"),
        ("<1, [3..4], 9", "x < 1 | 3 <= x <= 4 | x = 9"),
        ("not(<1, 9)", "x >= 1 & x != 9"),
        ("[1, 2]", "x = 1 | x = 2"),
        ("/* low */ < 3 // or so\n, 7", "x < 3 | x = 7"),
        ('"a, b","c"', 'x = "a, b" | x = "c"'),
        ('not("a")', 'x != "a"'),
        ("== 'a'", 'x = "a"'),
        ('""', 'x = "(empty)"'),
        ('"a  // b"', 'x = "a  // b"'),
        (r'"say \"\u00e9\" \\"', r'x = "say \"é\" \\"'),
        (r'"\ud83d\ude00"', 'x = "😀"'),
        (r'"a\nb"', r'x = "a\\nb"'),
        ("false", "!x"),
        ("not(false)", "x"),
        ('>= date("2024-02-29")', "x >= 2024-02-29"),
        ('[@"2024-01-01"..date(2024, 2, 1))', "2024-01-01 <= x <= 2024-01-31"),
        ('< duration("P1DT1M")', "x < 86460"),
        ('> @"-P1Y2M"', "x > -14"),
        ('< time("01:00:00")', "x < 3600"),
        ('> date and time("1970-01-02T01:00:00+01:00")', "x > 86400"),
    ],
)
def test_a_cell(cell, means):
    base, _ = read(decision("d", table(["x"], f"{cell} | true", "- | false", hit="FIRST")))
    assert is_same(base, "d", means)


@pytest.mark.parametrize(
    "cell",
    [
        *("[a..b]", "<= limit", "? > 5", "gold", "1 + 1", "1,", '< "m"', "not()", '"open', "/* 1"),
        *('1, "a"', 'date("2023-02-29")', '[1..date("2024-01-01")]', 'time("01:00:00+02:00")'),
    ],
)
def test_a_table_with_another_cell_is_not_checked(cell):
    parts = decision("d", table(["x"], "- | 1", f"{cell} | 2"))
    _, said = read(parts)
    assert f"the table of d was not checked, as `{cell}` in row 2" in said
    assert (tables(parts), roles(parts)[1:]) == ({}, ({"d"}, {"d"}))


def test_a_script_is_not_taken_for_feel():
    script = decision("d", table(["x"], "true | 1")).replace(
        "<inputEntry>", '<inputEntry expressionLanguage="juel">'
    )
    assert "`true` in row 1 is not in FEEL" in read(script)[1]


@pytest.mark.parametrize(
    ("columns", "values"),
    [
        ([column("x", "integer")], "integer"),
        ([column("x", "feel:number")], "number"),
        ([column("x", "string")], "number"),
        ([column("x", "integer"), column("x", "double")], "number"),
        ([column("x", "tSmall")], "0..9"),
        ([column("x", "number", "[18..120]")], "18..120"),
        ([column("x", "tSmall", "[0..2]"), column("x", "long", "[5..6]")], "{0..2, 5..6}"),
    ],
)
def test_the_values_of_an_input(columns, values):
    types = item("tWhole", "long"), item("tSmall", "own:tWhole", "[0..9]")
    base, _ = read(*types, decision("d", table(columns, "< 2 | " * len(columns) + "1")))
    assert str(base.domains["x"]) == values


def test_a_cell_stays_within_its_own_column():
    wide = decision("wide", table([column("x", None, '"a","b","c"')], "- | 1"))
    narrow = table([column("x", None, '"a","b"')], 'not("a") | true', "- | false", hit="FIRST")
    assert is_same(read(wide, decision("d", narrow))[0], "d", "x = b")


@pytest.mark.parametrize(
    ("result", "cells", "values", "warns"),
    [
        (output(values='"b","a"'), ['"a"'], ("b", "a"), False),
        (output(values='"a","b"'), ['"c"'], ("a", "b", "c"), True),
        (output(values='"a"'), ['"a"'], "text", False),
        (output(type="integer"), ["1"], "integer", False),
        (output(type="integer"), ["1.5"], "number", False),
        (output(values="0.5, 0.25"), ["0.5"], "{0.25, 0.5}", False),
    ],
)
def test_the_values_of_a_result(result, cells, values, warns):
    first = decision("d", table(["x"], *(f"1 | {cell}" for cell in cells), outputs=[result]))
    later = decision("e", table([column("d", None, cells[0])], "- | 1"), needs=["d"])
    base, said = read(first, later)
    assert (base.variables["d"] if isinstance(values, tuple) else str(base.domains["d"])) == values
    assert ("widened: d" in said) == warns
    assert base.entails(f"d = {cells[0]}", "x = 1")


def test_results_have_the_types_of_their_variables():
    kinds = [output(name, type) for name, type in zip("abcde", ["long", *[None] * 4], strict=True)]
    row = '2.0 | 2 | date("2024-01-31") | "x" | true'
    results = tables(decision("d", table([], row, outputs=kinds)))["d"].rows[0].results
    assert results == (2, 2, date(2024, 1, 31), "x", True)
    assert list(map(type, results)) == [int, Decimal, date, str, bool]


def test_a_sum_has_the_totals_in_steps():
    rows = "> 0 | 0.5", "> 1 | -1.25", "> 2 | 2"
    base, _ = read(decision("d", table(["x"], *rows, hit="COLLECT", aggregation="SUM")))
    assert str(base.domains["d"]) == "-1.25..2.50 step 0.25"
    assert base.entails("d = 1.25", "x = 3")


def test_wide_ranges_and_totals_have_no_atom_for_each_value():
    rows = "> 1 | 50001", "> 9 | 40000"
    total = table([column("x", "long", "[0..99000]")], *rows, hit="COLLECT", aggregation="SUM")
    base, _ = read(decision("d", total))
    assert len(loaded(decision("d", total)).theory.vocabulary.atoms) < 100
    assert base.entails("d = 90001", "x = 77777")


def test_a_count_may_have_a_default():
    counted = table(
        ["x"],
        "> 0 | 7",
        "> 1 | 7",
        hit="COLLECT",
        aggregation="COUNT",
        outputs=[output(default="9")],
    )
    base, _ = read(decision("d", counted))
    assert base.entails("(x = 0 -> d = 9) & (x = 2 -> d = 1)")


@pytest.mark.parametrize(
    ("cell", "takes_null"),
    [
        *[(cell, True) for cell in ("-", "null", "1, null", "not(1)", "!= 1")],
        *[(cell, False) for cell in ("1", "< 5", "not(< 0)", "not(null)", "not(1, null)")],
    ],
)
def test_what_matches_where_no_row_did(cell, takes_null):
    first = decision("a", table(["x"], "true | 1"))
    later = decision("b", table(["a"], f"{cell} | true", "- | false", hit="FIRST"), needs=["a"])
    assert read(first, later)[0].entails("b" if takes_null else "!b", "!x")


def test_an_input_is_null_only_if_a_cell_says_so():
    assert roles(decision("d", table(["x", "y"], 'null | not("a") | 1')))[0] == {
        *("x", "x is null", "y")
    }


def test_a_list_has_an_atom_for_each_result_and_is_free_in_a_column():
    drinks = decision("Drinks", table(["x"], 'true | "Tea"', '- | "Water"', hit="RULE ORDER"))
    later = decision("e", table(["Drinks"], '"Tea" | 1'), needs=["Drinks"])
    assert read(drinks, later)[0].entails('"Drinks has Water" & ("Drinks has Tea" <-> x)')
    assert roles(drinks, later) == ({"x"}, {"Drinks", "e"}, {"Drinks #2"})


def test_a_computed_result_leaves_its_variable_open_in_that_row():
    parts = decision("d", table(["x"], "true | 1", "false | y * 2"))
    base, said = read(parts)
    assert base.entails("d = 1", "x")
    assert not base.entails("d = 1", "!x")
    assert "free: `d`" in said


def test_columns_of_the_same_expression_are_one_free_variable():
    parts = [decision(n, table([e], "> 0 | 1")) for n, e in (("d", "a + b"), ("e", "a  +\n b"))]
    assert roles(*parts) == (set(), {"d", "e"}, {"a + b"})


def test_the_same_expression_over_other_values_is_another_variable():
    models = [knowledge(n, [p], table(["a - b"], "> 0 | 1")) for n, p in ("fa", "gb")]
    calls = decision("d", literal("f(x)")), decision("e", literal("g(x)"))
    assert roles(*models, *calls)[2] == {"a - b", "a - b #2"}


@pytest.mark.parametrize(("default", "has_a_gap"), [("", True), ("-", True), ("3", False)])
def test_an_empty_default_hides_no_gap(default, has_a_gap):
    base, _ = read(decision("d", table(["x"], "true | 2", outputs=[output(default=default)])))
    assert bool(list(base.lint(select=["gap"]))) == has_a_gap


def test_a_column_of_a_constant():
    assert tables(decision("d", table(["true"], "true | 1")))["d"].conditions == ()
    base, _ = read(decision("d", table(["3"], "< 3 | 1", ">= 3 | 2")))
    assert base.entails("d = 2")


def test_columns_that_disagree_on_a_type_are_not_one_variable():
    parts = decision("d", table(["x"], "1 | 1")), decision("e", table(["x"], '"a" | 1'))
    assert roles(*parts) == ({"x"}, {"d", "e"}, {"x as text"})


def test_paths_go_into_inputs_and_results():
    types = item(
        "tP", None, None, component("Age/Years", "number", "[0..9]"), component("kid", "tP")
    )
    both = table(["P.kid.kid.Age/Years"], "< 5 | 1 | true", outputs=[output("a"), output("b")])
    later = decision("e", table(["d.b", "P.kid.Age/Years.x"], "true | - | 7"), needs=["d"])
    parts = types, input_data("P", "tP"), input_data("unused", "date"), decision("d", both), later
    base, _ = read(*parts)
    assert base.entails("e = 7", '"P.kid.kid.Age/Years" = 4')
    assert str(base.domains["P.kid.kid.Age/Years"]) == "0..9"
    assert roles(*parts) == (
        {"P.kid.kid.Age/Years", "P.kid.Age/Years", "unused"},
        {"d.a", "d.b", "e"},
        {"P.kid.Age/Years.x"},
    )


@pytest.mark.parametrize("name", ["The dish", "`The dish`", "dish", "wanted", "dish.wanted"])
def test_the_ways_to_name_a_required_decision(name):
    dish = decision("The dish", table([], '"stew"', outputs=[output("wanted")]), id="dish")
    later = decision("e", table([name], '"stew" | 1', "- | 2", hit="FIRST"), needs=["dish"])
    assert read(later, dish)[0].entails("e = 1")


def test_the_output_of_a_decision_that_is_not_required_is_an_input():
    first = decision("d", table([], "1", outputs=[output("n")]))
    assert roles(first, decision("e", SIGN))[0] == {"n"}


def test_an_output_name_of_two_required_decisions_is_free():
    both = [decision(name, table([], "1", outputs=[output("n")])) for name in "ab"]
    assert roles(*both, decision("e", SIGN, needs="ab"))[2] == {"n"}


def test_odd_names():
    names = ["ab(x)", "ab_R1", "Is it\nso?", "a.b-c", "x=1", "", "x", "x"]
    logic = table([column("x", "long", "[1..2]")], '1 | "x"')
    parts = [decision(name, logic, id=f"id{n}") for n, name in enumerate(names[:-2])]
    parts += [decision("x", literal("1"), id="p"), decision("x", literal("2"), id="q")]
    base, _ = read(input_data("x"), *parts)
    outputs = {"ab(x)", "ab_R1", "Is it so?", "a.b-c", "x = 1", "id5", "x", "x #2"}
    assert roles(input_data("x"), *parts)[:2] == ({"x #3"}, outputs)
    assert base.entails('"ab_R1" = "x" & "ab(x)" = "x" & "x #2" = 2', '"x #3" = 1')


def test_a_boolean_that_is_named_like_a_marker():
    parts = decision("d", table(["ab_R1"], "true | 1"))
    assert read(parts)[0].entails("d = 1", '"ab_R1 #2"')


def test_a_sum_with_a_computed_default_is_not_checked():
    result = output(default="y")
    total = table(["x"], "1 | 2", hit="COLLECT", aggregation="SUM", outputs=[result])
    assert "SUM needs a number as its default" in read(decision("d", total))[1]


@pytest.mark.parametrize("call", [invocation("Sign", n="P.age"), literal("Sign(P.age)")])
def test_an_invocation_with_names_is_followed(call):
    parts = knowledge("Sign", ["n"], SIGN), decision("d", call)
    assert read(*parts)[0].entails('d = "plus"', '"P.age" = 3')
    assert (list(tables(*parts)), roles(*parts)) == (["Sign"], ({"P.age"}, {"d"}, set()))


def test_each_invocation_has_its_own_table():
    calls = decision("d", invocation("Sign", n="a")), decision("e", invocation("Sign", n="b"))
    assert list(tables(knowledge("Sign", ["n"], SIGN), *calls)) == ["Sign in d", "Sign in e"]


@pytest.mark.parametrize("call", [invocation("Sign", n="a + 1"), literal("Sign(a) + 1"), ""])
def test_a_model_that_is_not_followed_is_checked_alone(call):
    parts = knowledge("Sign", ["n"], SIGN), decision("d", call)
    assert (list(tables(*parts)), roles(*parts)) == (["Sign"], (set(), {"d"}, {"d", "Sign.n"}))


def test_a_model_that_is_also_called_in_an_expression_is_checked_both_ways():
    calls = decision("d", invocation("Sign", n="a")), decision("e", literal("[Sign(1)]"))
    assert set(tables(knowledge("Sign", ["n"], SIGN), *calls)) == {"Sign", "Sign in d"}


def test_a_model_that_invokes_itself_is_free():
    parts = knowledge("f", ["n"], invocation("f", n="n")), decision("d", invocation("f", n="a"))
    assert roles(*parts)[2] == {"d"}


def test_contexts():
    result = decision("d", context(literal("s"), n=literal("age"), s=SIGN))
    assert read(result)[0].entails('d = "minus"', "age = -1")
    record = decision("d", context(n=literal("age - 1"), s=SIGN))
    assert roles(record) == (set(), {"d.n", "d.s"}, {"d.n"})
    computed = decision("d", context(literal('s = "plus"'), s=SIGN))
    assert (list(tables(computed)), roles(computed)) == (["d"], ({"n"}, {"d"}, {"d"}))


@pytest.mark.parametrize(
    ("how", "value"),
    [
        ({"hit": "FIRST"}, 1),
        ({"hit": "PRIORITY"}, 2),
        ({"hit": "COLLECT", "aggregation": "SUM"}, 3),
        ({"hit": "COLLECT", "aggregation": "MAX"}, 2),
    ],
)
def test_an_alias_of_a_result_has_its_value_and_its_null(how, value):
    first = decision(
        "a", table(["x"], "> 0 | 1", "> 5 | 2", outputs=[output(values="2, 1")], **how)
    )
    aliases = decision("b", literal("a"), ["a"]), decision("c", literal("b"), ["b"])
    later = decision("e", table(["c"], "null | true", "- | false", hit="FIRST"), ["c"])
    base, said = read(later, *aliases, first)
    assert base.entails(f"a = {value} & b = {value} & c = {value} & !e", "x = 9")
    assert base.entails("e", "x = 0")
    assert not said


def test_an_alias_is_a_column_of_the_table_that_it_names():
    both = table(["x"], 'true | 1 | "p"', outputs=[output("n"), output("s")])
    parts = decision("d", context(literal("t.s"), t=both))
    assert read(parts)[0].entails('d = "p"', "x")
    found = tables(parts)["d"]
    assert [each.heading for each in found.results] == ["n", "s", "d"]
    assert found.rows[0].cells == ("true", "1", '"p"', '"p"')


def test_a_column_sees_through_an_alias_of_an_input():
    parts = decision("n", literal("P.age")), decision("e", SIGN, ["n"])
    assert read(*parts)[0].entails('e = "plus"', '"P.age" = 3')
    assert roles(*parts) == ({"P.age"}, {"n", "e"}, {"n"})


def test_a_table_within_other_logic_is_checked():
    parts = decision("d", tag("for", tag("in", literal("all")), tag("return", SIGN)))
    assert (list(tables(parts)), roles(parts)) == (["d"], (set(), {"d"}, {"d", "d.n"}))


def test_a_fingerprint_changes_with_the_logic_and_not_with_the_layout():
    def free(body="1 + n", entry="2", result="f(k) * 2"):
        models = knowledge("f", ["n"], literal("g(n)")), knowledge("g", ["n"], literal(body))
        return loaded(*models, decision("d", context(literal(result), k=literal(entry)))).free["d"]

    assert free() == free("1  +\n n // one more", result=" f(k)  * 2")
    assert len({free(), free("2 + n"), free(entry="3"), free(result="f(k) * 3")}) == 4


@pytest.mark.parametrize("needs", [True, False])
def test_a_cycle_is_named(needs):
    parts = [decision(a, table([b], "1 | 1"), [b] * needs) for a, b in ("ab", "bc", "cb")]
    with pytest.raises(kbc.InputError, match="cycle: b -> c -> b"):
        read(*parts)


def test_a_long_chain_needs_no_recursion():
    parts = [decision(f"d{n}", literal("x + 1"), [f"d{n + 1}"]) for n in range(1100)]
    assert len(loaded(*parts).free) == 1100


ONE = decision("d", table(["x"], "1 | 2"))


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ("<definitions/>", "not a DMN model"),
        (model().replace("20191111", "20130901"), "DMN 1.0"),
        (model(decision("d", table(["x"], "1 | 2 | 3"))), "2 <outputEntry>, but its table has 1"),
        (model(decision("d", table([], hit="BEST"))), "unknown hit policy 'BEST'"),
        (model(decision("d", table([], aggregation="AVG"))), "unknown aggregation 'AVG'"),
        (model(decision("d", SIGN + SIGN)), "no room for this <decisionTable>"),
        (model(ONE.replace("<text>1</text>", "1")), "text outside <text>"),
        (model(ONE.replace("<text>1</text>", "<text><b/></text>")), "<b> cannot stand"),
        (model(ONE.replace(">1<", ">1e999999999<")), "100 digits"),
        (model(decision("d", "<list>" * 300 + "</list>" * 300)), "nested more than 200"),
        (
            model(*(item(f"t{n}", f"t{n + 1}") for n in range(300)), input_data("x", "t0")),
            "more than 200 others",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_refused(content, says):
    with pytest.raises(kbc.InputError, match=says) as caught:
        read_text(content)
    assert caught.value.line


def test_invocations_that_multiply_are_refused(monkeypatch):
    monkeypatch.setattr(knowledge_models, "MAX_DMN_INVOKED", 2000)
    calls = (invocation(f"f{n + 1}", n="n") for n in range(40))
    models = [knowledge(f"f{n}", ["n"], context(a=c, b=c)) for n, c in enumerate(calls)]
    with pytest.raises(kbc.InputError, match="invocations add more than 2,000"):
        read(*models, decision("d", invocation("f0", n="x")))


@pytest.mark.parametrize(
    ("parts", "says"),
    [
        ([], "has no decisions"),
        ([tag("import", name="lib"), decision("d", table(["lib.x"], "1 | 2"))], "free: `lib.x`"),
        ([tag("import", name="lib"), ONE], "imports are not read, so what they compute is free"),
        ([tag("surprise"), ONE], "passed over: <surprise> in <definitions>"),
        ([ONE.replace("<decisionTable", '<decisionTable hitpolicy="ANY"')], "over: hitpolicy"),
        ([decision("d", table(["x"], "[5..1] | 2"))], "wrong way round: `[5..1]`"),
        ([decision("d", SIGN, needs=["gone"])], "not in the file: #gone"),
        ([decision("d", table([column("x", "tGone")], "1 | 2"))], "tell their values: tGone"),
        ([decision("d", table([column("x", None, "< y")], "1 | 2"))], "passed over: `< y`"),
        ([decision("d", table(["x"], "1 | 2", hit="PRIORITY"))], "upper row wins: d"),
        ([decision("d", table([], '"a"', hit="COLLECT", aggregation="SUM"))], "SUM needs numbers"),
        ([decision("d", table(["x"], '@"P1D" | 2'))], "numbers of seconds: x"),
        ([decision("d", table(["x"], "1 | 2", '"a" | 3'))], "another type than the cells above"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_warned_of(parts, says):
    assert says in read(*parts)[1]


def test_any_prefix_and_what_has_no_meaning(folder):
    extra = "<description>x</description><extensionElements><a><b/></a></extensionElements>"
    content = model(decision("Größe", extra + SIGN), "<DMNDI><c/></DMNDI>")
    content = content.replace("<", "<m:").replace("<m:/", "</m:").replace("xmlns", "xmlns:m")
    old = content.replace(NAMESPACE, "http://www.omg.org/spec/DMN/20151101/dmn.xsd")
    (folder / "a.dmn11.xml").write_text(old.replace("&lt; 0", "<![CDATA[< 0]]>"), "utf-16")
    assert kbc.load("a.dmn11.xml").entails('"Größe" = "minus"', "n = -1")
