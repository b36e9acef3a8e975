"""What the module takes and refuses, and how it is written."""

import json

import pytest

import kbc
from kbc import efforts
from kbc.conversion.joining import joined
from kbc.language.printer import quoted
from kbc.server.served import Served
from tests.shipping.asking import Refused, Stopped, as_javascript

SHOP = """
var size in {s, m, l}
var width in 300..2400 step 10
var height in 400..3000
var day in date
var note in text
atoms rack, lamp
quantity price = 40*count(rack) + 9.95*count(lamp)
[say "A secret sentence."] secret_rule: size = s -> !rack
width > 1000 & day < 2025-07-01 -> note != "plain"
usual: true ~> lamp
"""


@pytest.fixture(scope="module")
def shop(ship):
    return ship(kbc.parse(SHOP).compile())


def test_it_describes_the_base_as_the_server_does(shop):
    assert shop.ask("base") == as_javascript(json.loads(Served(shop.base, kbc.Budget()).brief))
    assert shop.ask("version") == shop.base.digest


def test_it_holds_no_rule(shop):
    assert "secret" not in shop.path.read_text()


@pytest.mark.parametrize(
    "given",
    [
        *('"size=s"', '!"size=s"', '"width=310"', "size == m", "price ≤ 49.95", "price = 9.95"),
        *('"note" = "any \\"thing\\""', "note != plain", '"day" >= 2025-07-01', "false", "true"),
        *(f"price <= {10**30}", f"price >= {10**30}", "price < 0", "width = 1200.0"),
        {"width": 1200, "day": "2025-01-31", "note": "plain", "size": "m", "rack": 1},
        {"size=s": False, "note": "width"},
    ],
)
def test_what_may_be_given(shop, given):
    assert shop.check("options", given=[given], cost="price", brief=True)
    assert shop.check("whyNot", given=[given, "rack"], formula="size = s", limit="all")


@pytest.mark.parametrize(
    ("method", "body", "message"),
    [
        ("options", {"givn": "rack"}, "unknown field 'givn'"),
        ("options", {"constructor": 1}, "unknown field 'constructor'"),
        ("options", {"given": "rak"}, 'unknown name "rak"'),
        ("options", {"given": {"toString": True}}, "unknown name"),
        ("options", {"given": "rack & lamp"}, "not understood"),
        ("options", {"given": "width <= height"}, "not understood"),
        ("options", {"given": "price <= 1,200"}, "not understood"),
        ("options", {"given": "price != 40"}, "is a quantity"),
        ("options", {"given": "size < m"}, "no order"),
        ("options", {"given": "size = xl"}, "not a value of size"),
        ("options", {"given": "size"}, "no atom"),
        ("options", {"given": {"width": 305}}, "not a value of width"),
        ("options", {"given": {"day": "2025-02-30"}}, "not a value of day"),
        ("options", {"given": {"rack": "no"}}, "true or false"),
        ("options", {"given": {"size": None}}, "one of its values"),
        ("options", {"given": [["rack"]]}, "'given' is wrong"),
        ("options", {"cost": "2*price"}, "not a quantity"),
        ("options", {"brief": "yes"}, "'brief' is wrong"),
        ("count", {}, "infinitely many"),
        ("count", {"over": ["rack"]}, "only a server"),
        ("count", {"given": "ab(usual)", "without_abnormal": True}, "leaves some names out"),
        ("optimize", {}, "name a quantity"),
        ("optimize", {"minimize": "price", "limit": 0}, "'limit' is wrong"),
        ("optimize", {"minimize": "0", "objectives": [["minimize", "0"]]}, "neither"),
        ("whyNot", {}, "'formula' is missing"),
    ],
)
def test_what_it_does_not_understand_is_an_error(shop, method, body, message):
    with pytest.raises(Refused, match=message):
        shop.ask(method, **body)


def test_names_stay_text(ship):
    names = ["__proto__", "constructor", 'it\'s "so" \\', "</script>", "<!--", "a\u2028b", "${x}`"]
    atoms = ", ".join(map(quoted, [*names[1:], 'JSON.parse("")']))
    text = f'atoms {atoms}\nvar __proto__ in {{__proto__1, toString}}\nvar v in {{"</SCRIPT", u}}'
    shipped = ship(kbc.parse(f"{text}\nquantity valueOf = 2*count(constructor)", "kb").compile())
    given = [dict.fromkeys(names[1:], True) | {"__proto__": "toString", "v": "</SCRIPT"}]
    reply = shipped.check("options", given=given, cost="valueOf")
    assert reply["options"]["__proto__"] == ["toString"]
    assert shipped.check("optimize", given=given, minimize="valueOf", itemized=True)
    for name in names[1:]:
        assert shipped.check("whyNot", given=given, formula=f"!{quoted(name)}")["choices"]
    assert shipped.ask("base") == as_javascript(
        json.loads(Served(shipped.base, kbc.Budget()).brief)
    )
    written = shipped.path.read_text(encoding="utf-8").lower()
    assert not any(part in written for part in ("</script", "<!--", "\u2028"))


def test_a_lone_surrogate_stays(ship):
    shipped = ship(kbc.parse('atoms "a\udc80"\nvar note in text', "kb"))
    reply = shipped.ask("options", given={"a\udc80": True, "note": "\ud800"})
    assert reply["options"] == {"a\udc80": [True], "note": ["\ud800"]}


def test_large_numbers_stay_exact(ship):
    terms = " + ".join(f"{n % 7 + 1}*count(a{n})" for n in range(80))
    text = f"atoms {', '.join(f'a{n}' for n in range(80))}\nvar n in {{1, {10**20 + 1}}}\n"
    shipped = ship(kbc.parse(f"{text}quantity q = {10**25}.01 + {terms}", "kb"))
    assert int(shipped.check("count", given=f"q <= {10**25 + 150}")["count"]) > 2**53
    reply = shipped.check("options", given="n > 1", cost="q")
    assert (reply["options"]["n"], reply["lowest"]) == ([str(10**20 + 1)], f"{10**25}.01")


def test_a_wide_variable_in_a_bundle_keeps_the_circuit_small(ship):
    text = "var loan in 1000..2000000\nvar income in 100..500000\natoms big\nloan <= 5*income\n"
    shipped = ship(kbc.parse(text + "quantity fee = 0.01*loan + 0.002*loan*count(big)"))
    ranges = shipped.ask("options", given=["big", "fee <= 6000"])["ranges"]
    assert ranges["loan"] == [{"low": 1000, "high": 500_000}]
    assert shipped.path.stat().st_size < 200_000


@pytest.mark.parametrize("kind", ["number", "text"])
def test_an_endless_list_of_models_stops(ship, kind):
    reply = ship(kbc.parse(f"var x in {kind}")).ask("optimize", minimize="0", limit="all")
    assert reply["stopped"]
    assert len({each["model"]["x"] for each in reply["solutions"]}) == len(reply["solutions"]) > 9


def test_a_projection_and_a_files_own_objective(ship):
    shipped = ship(kbc.parse("p cnf 4 2\nc p show 1 2 0\n1 3 0\n-2 4 -3 0\n", "dimacs"))
    assert shipped.check("count", given="x1") == {"count": "2"}
    shipped = ship(kbc.parse("min: +2 x1 +3 x2 ;\n+1 x1 +1 x2 >= 1 ;\n", "opb"))
    assert shipped.check("optimize", limit="all")["value"] == "2"


def test_a_base_without_a_model(ship):
    shipped = ship(kbc.parse("var n in 1..500\na & !a\nquantity q = n"))
    assert not shipped.check("options", cost="q")["consistent"]
    assert shipped.check("count") == {"count": "0"}
    assert not shipped.check("optimize", minimize="q")["consistent"]


def test_a_question_beyond_its_effort_stops(ship):
    atoms = [f"a{n}" for n in range(60)]
    sums = [
        " + ".join(f"{pow(base, n, 10**9)}*count({a})" for n, a in enumerate(atoms))
        for base in (7, 13)
    ]
    text = f"atoms {', '.join(atoms)}\nquantity p = {sums[0]}\nquantity q = {sums[1]}"
    with pytest.raises(Stopped, match="too much work"):
        ship(kbc.parse(text)).ask("count", given=[f"p <= {10**10}", f"q <= {10**10}"])


def test_the_command_takes_rules_and_compiled_files(cli, folder):
    (folder / "shop.kb").write_text(SHOP)
    assert cli("compile shop.kb -o shop.kbc").status == 0
    for line in ("shop.kb -o a.mjs", "shop.kbc --to mjs -o b.js"):
        assert cli(f"convert {line} --json").json["format"] == "mjs"
    for name in ("a.mjs", "b.js"):
        assert "export default" in (folder / name).read_text()
        assert str(folder) not in (folder / name).read_text()


def test_what_cannot_be_shipped_is_refused(folder, monkeypatch):
    with pytest.raises(kbc.InputError, match="only the preferred models"):
        kbc.parse("usual: true ~> a").compile(preferred=True).save_configurator("a.mjs")
    with pytest.raises(kbc.InputError, match="too large or too fine"):
        kbc.parse(f"a | b\nquantity q = count(a) + {2**60}*count(b)").save_configurator("a.mjs")
    monkeypatch.setattr(efforts, "COMPILING_A_MODULE", 1000)
    with pytest.raises(kbc.LimitError, match="does not compile whole"):
        kbc.generate("queens", 8).save_configurator("a.mjs")
    assert not list(folder.iterdir())


def test_joined_files_keep_their_scopes(ship, tmp_path):
    inner = {
        "a.js": 'import { own } from "./b.js";\nconst x = 1;\nexport default [x, own()];',
        "b.js": "const x = 2;\nexport function own() { return x; }",
    }
    outer = {
        "a.js": joined("a.js", inner.get),
        "b.js": 'import both from "./a.js";\nconst x = 3;\nexport default { all: [...both, x] };',
    }
    (tmp_path / "all.mjs").write_text(joined("b.js", outer.get))
    assert ship.__self__.run(tmp_path / "all.mjs", "all")["reply"] == [1, 2, 3]


@pytest.mark.parametrize(
    "line",
    [
        'import * as b from "./b.js";',
        "export let x;",
        'import { y } from "./b.js";',
        'import a from "./a.js";',
    ],
)
def test_what_cannot_be_joined_is_an_error(line):
    with pytest.raises(ValueError, match=r"a\.js"):
        joined("a.js", {"a.js": line, "b.js": "export const x = 1;"}.get)
