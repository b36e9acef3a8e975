"""The limits and guards. No test measures time: a hard question ends only if it is stopped."""

import socket

import pytest

import kbc
from kbc.server import limits, questions
from tests.server.serving import EXAMPLES, HARD, ROOMY, serving, until


def test_a_request_cannot_name_a_file(server, folder):
    (folder / "secret.kb").write_text("hush\n")
    server.serve("a")
    for text in ('include "secret.kb"', 'a\ninclude "secret.kb"', 'table "secret.kb"'):
        asked = [
            ("/query", "formula"),
            ("/count", "given"),
            ("/count", "over"),
            ("/options", "cost"),
        ]
        for path, field in asked:
            reply = server.send(path, {field: text})
            assert reply.status == 400
            assert b"hush" not in reply.body
    for field in ("batch", "observations", "output"):
        assert server.send("/infer", {field: "secret.kb"}).status == 422
    for path in ("/secret.kb", "/../secret.kb", "/assets/../app.py", "/docs", "/redoc"):
        assert server.send(path).status == 404
    assert [path.name for path in folder.iterdir()] == ["secret.kb"]


def test_the_limit_on_a_body(server):
    server.serve(ROOMY)
    fitting = b'{"formula": "x1"}'.ljust(1_000_000)
    assert server.send("/query", fitting).status == 200
    for body in (fitting + b" ", iter([fitting, b" "])):  # The second does not say its length.
        reply = server.send("/query", body)
        assert (reply.status, reply.json["error"]["message"]) == (
            413,
            "the body is over 1,000,000 bytes",
        )


def test_a_body_that_never_arrives(server, monkeypatch):
    monkeypatch.setattr(limits, "_SECONDS_TO_SEND", 0.05)
    assert server.finish(server.begin("/query", b"{", content_length="20")).status == 408


def test_the_limit_on_time():
    with serving(ROOMY, request_timeout=0.2) as server:
        assert server.ask("/query", formula=HARD, timeout=1e9) == {"verdict": "unknown"}
        answers = server.ask("/query", formulas=["x1", HARD, "x1"])["answers"]
        assert [each["verdict"] for each in answers] == ["open", "unknown", "unknown"]
        reply = server.send("/count", {"given": HARD})
        assert (reply.status, reply.json["count"]) == (503, None)
        assert reply.json["stopped"] == reply.json["error"]["message"] == "the time limit ran out"
        assert server.send("/count", {"over": "x(n) for n in 1..3000000"}).status in (400, 503)


def test_a_slow_request_holds_up_no_other_and_ends_when_its_client_leaves():
    with serving(ROOMY, request_timeout=1e6, max_requests=2) as server:
        running = server.service.limits._running
        slow = [server.begin("/query", {"formula": HARD})]
        until(lambda: len(running) == 1)
        assert server.ask("/count", over=["x1"]) == {"count": "2"}
        slow.append(server.begin("/query", {"formula": HARD}))
        until(lambda: len(running) == 2)
        refused = server.send("/count", {})
        assert (refused.status, refused.headers["retry-after"]) == (503, "1")
        assert "busy" in refused.json["error"]["message"]
        assert server.send("/health").status == 200
        for connection in slow:
            connection.sock.shutdown(socket.SHUT_RDWR)
            connection.close()
        until(lambda: not running)
        assert server.send("/count", {}).status == 200


def test_work_that_ignores_its_limit_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(limits, "_GRACE_SECONDS", 0.01)
    replied = []
    with serving("a", request_timeout=0.01) as server:
        monkeypatch.setattr(kbc.CompiledBase, "count", lambda *_, **__: until(lambda: len(replied)))
        replied.append(server.send("/count", {}))
        assert replied[0].status == 503
        until(lambda: not server.service.limits._running)


def test_a_reply_is_not_endless(server, monkeypatch):
    monkeypatch.setattr(questions, "_MOST_VALUES", 1000)
    found = server.serve(ROOMY).ask("/optimize", minimize="count(x1)", limit="all")
    assert (len(found["solutions"]), found["stopped"]) == (4, "the reply would be too large")


@pytest.mark.parametrize(
    ("host", "status"),
    [
        *(
            (host, 200)
            for host in ("localhost", "LOCALHOST:80", "127.0.0.1:1", "[::1]:8000", "[::1]")
        ),
        *(
            (host, 400)
            for host in ("shop.example", "localhost.example", "127.0.0.1.example:80", "")
        ),
    ],
)
def test_a_foreign_host_is_refused(server, host, status):
    for path in ("/", "/base", "/openapi.json"):
        assert server.send(path, host=host).status == status


def test_other_sites_must_be_allowed(server):
    shop, other = "https://shop.example", "https://other.example"
    preflight = {"method": "OPTIONS", "access_control_request_method": "POST"}
    preflight["access_control_request_headers"] = "content-type,authorization"
    assert server.send("/count", {}, origin=server.url[:-1]).status == 200
    for reply in (
        server.send("/count", {}, origin=shop),
        server.send("/count", origin=shop, **preflight),
    ):
        assert reply.status == 403
        assert "access-control-allow-origin" not in reply.headers
    with serving(
        allow_origins=["https://Shop.example:443/"], allow_hosts=["rules.example"]
    ) as open_one:
        for reply in (
            open_one.send("/count", {}, origin=shop, host="rules.example:8443"),
            open_one.send("/count", origin=shop, **preflight),
        ):
            assert (reply.status, reply.headers["access-control-allow-origin"]) == (200, shop)
        assert open_one.send("/count", {}, origin=other).status == 403
        exposed = open_one.send("/base", origin=shop).headers["access-control-expose-headers"]
        assert exposed.lower().split(", ") == ["kbc-base", "kbc-version", "retry-after"]


@pytest.mark.parametrize("path", ["/", "/base", "/health", "/openapi.json"])
def test_head_is_get_without_the_body(server, path):
    head, get = server.send(path, method="HEAD"), server.send(path)
    assert (head.status, head.body) == (200, b"")
    assert head.headers | {"date": ""} == get.headers | {"date": ""}


def test_every_reply_has_the_policy(server):
    for reply in (server.send("/"), server.send("/nowhere"), server.send("/", host="a.example")):
        assert "default-src 'none'" in reply.headers["content-security-policy"]
        assert "unsafe" not in reply.headers["content-security-policy"]
        assert reply.headers["x-content-type-options"] == "nosniff"


def test_no_reply_shows_a_rule_without_explanations():
    with serving("hush_one: a -> b\nhush_two: b -> !c", explanations=False) as server:
        facts = ["a", "c"]
        replies = [
            server.send("/why-not", {"formula": "c", "given": "a"}),
            server.send("/options", {"given": facts}),
            server.send("/optimize", {"given": facts}),
            server.send("/base"),
            server.send("/query", {"formula": "b", "given": "a", "why": True}),
            server.send("/infer", {"formula": "b", "given": "a", "why": True}),
        ]
    assert [reply.status for reply in replies] == [200, 200, 200, 200, 403, 403]
    assert not any(b"hush" in reply.body or b"->" in reply.body for reply in replies)
    assert replies[0].json["undo"] == [["a"]]


@pytest.mark.parametrize(
    "options",
    [
        {"request_timeout": 0},
        {"request_timeout": None},
        {"request_timeout": float("inf")},
        {"request_timeout": "2"},
        {"max_body": 0},
        {"max_requests": 1.5},
        {"explanations": "no"},
        {"allow_origins": "shop.example"},
        {"allow_origins": ["https://shop.example/page"]},
    ],
)
def test_bad_settings(options):
    with pytest.raises(kbc.InputError):
        kbc.server.create_app(EXAMPLES / "car.kb", **options)
