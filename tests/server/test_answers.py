"""The routes against truth tables, and against the commands."""

import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi import FastAPI
from hypothesis import given

import kbc
from tests import logic
from tests.server.serving import EXAMPLES, in_a_thread

BIRD = ["bird", "penguin"]
SAME_AS_THE_COMMAND = [
    ("car.kb", "/query", {"formula": "diesel -> !sport"}),
    ("car.kb", "/query", {"formula": "!sport", "given": ["diesel"], "why": True}),
    ("car.kb", "/count", {"given": ["convertible"], "each": True}),
    ("car.kb", "/count", {"over": "diesel, sport"}),
    ("bike.uvl", "/count", {"concrete": True}),
    ("birds.kb", "/infer", {"formula": "flies", "given": BIRD}),
    ("birds.kb", "/infer", {"formula": "flies", "given": BIRD, "why": True}),
    ("birds.kb", "/infer", {"all": True, "given": ["bird"], "prefer": "cardinality"}),
    ("nixon.kb", "/infer", {"formula": "true", "specificity": True}),
    ("nixon.kb", "/infer", {"formula": "quaker ~> pacifist", "prefer": "rational", "why": True}),
    ("camper.kb", "/options", {"given": ["shower", "price <= 54000"], "cost": "price"}),
    ("camper.kb", "/options", {"given": ["shower", "roof = fixed"]}),
    ("camper.kb", "/why-not", {"formula": "beds = 4", "given": ["shower", "price <= 54000"]}),
    ("camper.kb", "/why-not", {"formula": "shower", "limit": "all"}),
    ("camper.kb", "/optimize", {"minimize": ["price", "kg"], "given": ["shower"], "limit": 2}),
    ("camper.kb", "/optimize", {"minimize": "kg", "given": ["false"]}),
    ("policy.kb", "/optimize", {}),
    ("camper.kb", "/optimize", {"minimize": "price", "preferred": True, "itemized": True}),
    ("birds.kb", "/options", {"given": ["bird"]}),
    ("birds.kb", "/count", {"without_abnormal": True}),
]


def test_every_reply_names_the_version(folder):
    def versions(price):
        (folder / "prices.csv").write_text(f"option,price\nrack,{price}")
        base = kbc.load(str(folder / "a.kb"))
        with in_a_thread(kbc.server.create_app(base)) as server:
            replies = [server.send(path) for path in ("/", "/base", "/health", "/nothing")]
            replies += [server.send("/count", body) for body in ({}, {"given": "what"})]
        assert {reply.headers["kbc-version"] for reply in replies} == {base.digest}
        return replies[1].headers["kbc-base"], base.digest

    (folder / "a.kb").write_text('atoms rack\nquantity price from "prices.csv"')
    (names, version), (same_names, other_version) = versions(40), versions(45)
    assert names == same_names
    assert version != other_version


def command_for(file, path, fields):
    words = ["options" if path == "/why-not" else path[1:], str(EXAMPLES / file), "--json"]
    for name, values in fields.items():
        flag = ["--why-not"] * (path == "/why-not")
        flag = flag if name == "formula" else ["--" + name.replace("_", "-")]
        for value in values if isinstance(values, list) else [values]:
            words += flag if value is True else [*flag, str(value)]
    return shlex.join(words)


@pytest.mark.parametrize(("file", "path", "fields"), SAME_AS_THE_COMMAND)
def test_a_reply_is_the_json_of_the_command(server, cli, file, path, fields):
    server.serve(kbc.load(EXAMPLES / file))
    assert server.ask(path, **fields) == cli(command_for(file, path, fields)).json


@given(logic.samples(), logic.formulas(), logic.formulas(leaves=2))
def test_against_truth_tables(server, sample, claim, fact):
    server.serve(sample.base())
    models = [model for model in sample.models if logic.holds(fact, model)]
    formula, facts, verdict = logic.text(claim), [logic.text(fact)], logic.verdict(models, claim)
    assert server.ask("/query", formula=formula, given=facts) == {"verdict": verdict}
    assert server.ask("/query", formula=formula, given=facts, why=True)["verdict"] == verdict
    assert server.ask("/infer", formulas=[formula], given=facts)["answers"][0]["verdict"] == verdict
    assert server.ask("/count", given=facts) == {"count": str(len(models))}
    left = {atom: sorted({model[atom] for model in models}) for atom in sample.atoms}
    assert server.ask("/options", given=facts)["options"] == left
    possible = server.ask("/why-not", formula=formula, given=facts)["possible"]
    assert possible == (verdict in ("entailed", "open"))
    best = server.ask("/optimize", minimize=f"count({', '.join(sample.atoms)})", given=facts)
    assert best["value"] == (str(min(sum(m.values()) for m in models)) if models else None)


def test_given_as_an_object_and_objectives_in_order(server):
    server.serve(kbc.load(EXAMPLES / "camper.kb"))
    as_text = server.ask("/count", given=["length = long", "beds = 3", "!solar"])
    assert server.ask("/count", given={"length": "long", "beds": 3, "solar": False}) == as_text
    assert server.ask("/count", given=[{"length": "long"}, "beds = 3 & !solar"]) == as_text
    best = server.ask("/optimize", objectives=[["maximize", "beds"], ["minimize", "kg"]])
    assert best["model"]["beds"] == 5


def test_weights_and_observations(server):
    server.serve("p cnf 1 0\nc p weight 1 0.25 0\nc p weight -1 0.75 0\n")
    assert server.ask("/count", each=True)["probability"] == {"x1": "0.25"}
    assert server.ask("/count", unweighted=True) == {"count": "2"}
    server.serve("on -> light unless ab_bulb")
    seen = [{"on": True, "light": False}, "on & light"]
    assert server.ask("/infer", formula="ab_bulb", observed=seen) == {"verdict": "entailed"}


def test_a_batch_goes_on_after_a_mistake(server):
    answers = server.serve("a -> b").ask("/query", formulas=["b", "c", "!b"], given="a")["answers"]
    assert [each.get("verdict") for each in answers] == ["entailed", None, "refuted"]
    assert (answers[1]["line"], answers[1]["error"]["message"]) == (2, "unknown atom 'c'")
    assert server.send("/query", {"formulas": ["a"], "given": "c"}).status == 400


def test_the_base_is_described(server):
    fields = server.serve(kbc.load(EXAMPLES / "bike.uvl")).send("/base").json
    assert (fields["name"], fields["quantities"]) == ("bike.uvl", ["price"])
    tree = {each["name"]: (each["parent"], each["kind"]) for each in fields["features"]}
    assert list(tree) == fields["atoms"]
    assert (tree["Bike"], tree["Carbon"]) == ((None, "mandatory"), ("Frame", "alternative"))
    fields = server.serve("var x in {1, 2}").send("/base").json
    assert (fields["variables"], fields["features"]) == ({"x": [1, 2]}, None)
    assert server.send("/health").json == {"status": "ok", "stale": False}


@pytest.mark.parametrize(
    ("path", "body", "status", "said"),
    [
        ("/query", b"{", 400, "not JSON"),
        ("/query", b'{"formula": "\xff"}', 400, "not JSON"),
        ("/query", b'{"formula": "\\ud800"}', 400, "not JSON"),
        ("/query", b"[" * 100_000, 400, "not JSON"),
        ("/query", b"[]", 422, "not a JSON object"),
        ("/query", {}, 400, "either"),
        ("/query", {"formula": "a &"}, 400, "missing after"),
        ("/query", {"formula": "a", "gievn": "b"}, 422, "unknown field 'gievn'"),
        ("/query", {"formula": 1}, 422, "'formula' is wrong"),
        ("/query", {"formula": "a", "given": {"a": None}}, 422, "'given' is wrong"),
        ("/query", {"formula": "a", "given": {"a": "false"}}, 400, "True or False"),
        ("/query", {"formula": "a", "why": "no"}, 422, "'why' is wrong"),
        ("/query", {"formula": "a", "timeout": -1}, 422, "'timeout' is wrong"),
        ("/query", b'{"formula": "a", "timeout": NaN}', 422, "'timeout' is wrong"),
        ("/query", {"formulas": ["a"], "why": True}, 400, "one formula"),
        ("/infer", {"formula": "a", "all": True}, 400, "'all'"),
        ("/infer", {"formula": "a", "prefer": "z"}, 422, "'prefer' is wrong"),
        ("/infer", {"formula": "c ~> a"}, 400, "unknown atom 'c'"),
        ("/why-not", {}, 422, "'formula' is missing"),
        ("/optimize", {"limit": 0}, 422, "'limit' is wrong"),
        ("/count", {"concrete": True}, 400, "feature model"),
        ("/nowhere", {}, 404, "no POST /nowhere"),
        ("/health", {}, 405, "no POST /health"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input(server, path, body, status, said):
    reply = server.serve("a | b").send(path, body)
    assert reply.status == status
    assert said in reply.json["error"]["message"]


def test_a_body_may_be_empty_or_have_a_byte_order_mark(server):
    server.serve("a | b")
    for body in (b"", b"\xef\xbb\xbf{}"):
        assert server.send("/count", body).json == {"count": "3"}


def test_many_clients_at_once(server):
    base = kbc.load(EXAMPLES / "camper.kb")
    server.serve(base)

    def is_right(number):
        facts = [f"price <= {47_000 + 37 * number}", f"beds = {2 + number % 4}"]
        return (
            server.ask("/count", given=facts)["count"] == str(base.count(facts))
            and server.ask("/options", given=facts)["options"] == base.options(facts)
            and server.ask("/query", formula="!shower", given=facts)["verdict"]
            == base.query("!shower", facts)
        )

    with ThreadPoolExecutor(32) as clients:
        assert all(clients.map(is_right, range(200)))


def test_it_can_be_mounted():
    shop = FastAPI()
    shop.mount("/rules", kbc.server.create_app(EXAMPLES / "car.kb"))
    with in_a_thread(shop) as client:
        assert client.ask("/rules/query", formula="diesel -> !sport") == {"verdict": "entailed"}
        assert b'src="page.js"' in client.send("/rules/").body
        assert client.send("/rules/page.js").status == 200


def test_against_the_schema(folder):
    # A schema cannot say which texts are formulas, and a request may ask for no time at all.
    (folder / "schemathesis.toml").write_text(
        "[checks]\npositive_data_acceptance.enabled = false\n"
        'not_a_server_error.expected-statuses = ["2xx", "4xx", "503"]\n'
        'negative_data_rejection.expected-statuses = ["400", "404", "405", "422"]\n'
    )
    script = "from schemathesis.cli import schemathesis; schemathesis()"
    app = kbc.server.create_app(EXAMPLES / "camper.kb", request_timeout=0.1)
    with in_a_thread(app) as server:
        line = f"run {server.url}openapi.json --phases coverage,fuzzing --max-examples 15 --seed 1"
        command = [sys.executable, "-c", script, *line.split()]
        done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Tested: 9" in done.stdout
