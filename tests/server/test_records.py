"""POST /apply."""

import json

import pytest

import kbc
from kbc.server import questions
from tests.api.test_records import RECORDS, RULES
from tests.server.serving import serving


@pytest.mark.parametrize(
    ("fields", "flags"),
    [
        ({}, ""),
        ({"why": True, "mend": True}, "--why --mend"),
        ({"want": "way = accept", "keep": "score"}, "--want 'way = accept' --keep score"),
    ],
)
def test_the_reply_is_the_json_of_the_command(server, cli, folder, fields, flags):
    (folder / "a.kb").write_text(RULES)
    (folder / "r.jsonl").write_text("\n".join(map(json.dumps, RECORDS)))
    reply = server.serve(kbc.load("a.kb")).ask("/apply", records=RECORDS, **fields)
    assert reply["counts"] == {"ok": 1, "undecided": 1, "impossible": 2, "invalid": 1}
    assert reply == cli(f"apply a.kb r.jsonl --json {flags}").json


def test_numbers_are_as_they_were_written(server):
    server.serve("var x in number\nvar y in number\ninput x\noutput y\nx > 0.1 -> y = 0.5")
    cells = "0.10000000000000000001", "0.1", "1e99999", "NaN"
    body = '{"records": [' + ", ".join(f'{{"x": {cell}}}' for cell in cells) + "]}"
    records = server.send("/apply", body).json["records"]
    assert [each["status"] for each in records] == ["ok", "undecided", "invalid", "invalid"]
    assert (records[0]["outputs"], records[1]["remaining"]["y"]["step"]) == ({"y": "0.5"}, 0)


def test_a_misspelt_key_is_named(server):
    reply = server.serve(RULES).ask("/apply", records=[{"score": 700, "bankrpt": True}])
    assert reply["unused"] == ["bankrpt"]


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({}, 422),
        ({"records": "r.csv"}, 422),
        ({"records": [], "given": "bankrupt"}, 422),
        ({"records": [], "want": "nothing"}, 400),
        ({"records": RECORDS * 3}, 413),
        ({"records": RECORDS, "timeout": 0}, 503),
        ({"records": []}, 200),
    ],
)
def test_refusals(server, monkeypatch, fields, status):
    monkeypatch.setattr(questions, "_MOST_VALUES", 50)
    assert server.serve(RULES).send("/apply", fields).status == status


def test_no_rule_is_named_without_explanations():
    with serving(RULES, explanations=False) as server:
        reply = server.send("/apply", {"records": RECORDS, "mend": True})
        assert server.send("/apply", {"records": RECORDS, "why": True}).status == 403
    assert reply.json["counts"]["impossible"] == 2
    assert b"broke" not in reply.body
