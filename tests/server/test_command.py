"""`kbc serve`: starting, reloading and ending."""

import signal

import pytest

import kbc
from kbc.server import guard, running
from tests.server.serving import HARD, ROOMY, as_a_command


@pytest.mark.parametrize(("sign", "status"), [(signal.SIGTERM, 0), (signal.SIGINT, 130)])
def test_a_signal_ends_it_cleanly_with_a_request_under_way(folder, sign, status):
    (folder / "a.kb").write_text(ROOMY)
    with as_a_command("a.kb", "--request-timeout", 1e6, "--quiet") as (server, process):
        slow = server.begin("/query", {"formula": HARD})
        for _ in range(3):  # By then the server has read what came before.
            assert server.send("/health").status == 200
        process.send_signal(sign)
        assert server.finish(slow).json == {"verdict": "unknown"}
        assert (process.wait(), process.stderr.read()) == (status, "")


def test_reloading_keeps_the_last_good_base(folder):
    def saved(name, text):
        (folder / "new").write_text(text)
        (folder / "new").replace(name)
        said = ""
        while not any(word in said for word in ("Reloaded", "still being served")):
            said += process.stderr.readline() or pytest.fail(said)
        return said, server.ask("/count")["count"], server.send("/health").json["stale"]

    (folder / "a.kb").write_text('include "b.kb"')
    (folder / "b.kb").write_text("a | b")
    with as_a_command("a.kb", "--reload") as (server, process):
        assert saved("b.kb", "a | b | c")[1:] == ("7", False)
        broken = {"a |": "b.kb:1", "a & !a": "inconsistent", "": "empty"}
        for text, complaint in broken.items():
            said, *standing = saved("b.kb", text)
            assert (complaint in said, standing) == (True, ["7", True])
        (folder / "c.kb").write_text("d &")
        assert saved("a.kb", 'include "c.kb"')[1:] == ("7", True)
        assert saved("c.kb", "d & e")[1:] == ("1", False)
        assert server.send("/base").json["atoms"] == ["d", "e"]
        assert "later.kb" in saved("c.kb", 'include "later.kb"')[0]
        assert "t.csv" in saved("later.kb", 'atoms f, g\ntable "t.csv"')[0]
        assert saved("t.csv", "f,g\nyes,*")[1:] == ("2", False)


@pytest.fixture
def not_running(monkeypatch, folder):
    (folder / "a.kb").write_text("a")
    monkeypatch.setattr(running, "run", lambda app, listener, announce: announce())


@pytest.mark.usefixtures("not_running")
def test_it_listens_on_loopback_and_warns_of_anything_else(cli, monkeypatch):
    outcome = cli("serve a.kb --port 0")
    assert (outcome.err, "at http://127.0.0.1:" in outcome.out) == ("", True)
    monkeypatch.setattr(guard, "is_loopback", lambda _: False)
    said = cli("serve a.kb --port 0 --quiet").err
    assert "no login" in said
    assert "explanations reveal the rules" in said
    assert "explanations" not in cli("serve a.kb --port 0 --no-explanations").err


@pytest.mark.usefixtures("not_running")
def test_a_compiled_file_is_served_as_it_is(cli):
    kbc.parse("a | b").compile("prime").save("a.kbc")
    assert cli("serve a.kbc --port 0 --json").json["form"] == "prime"


@pytest.mark.usefixtures("not_running")
def test_what_keeps_it_from_starting(cli, monkeypatch):
    with running.listen("127.0.0.1", 0) as taken:
        outcome = cli(f"serve a.kb --port {taken.getsockname()[1]}")
    assert (outcome.status, "in use" in outcome.err) == (2, True)
    for mistake in ("- --reload", "a.kb --port 70000", "a.kb --port 0 --max-requests 0", "b.kb"):
        assert cli(f"serve {mistake}").status == 2
    monkeypatch.setattr("kbc.cli.commands.serve.find_spec", lambda _: None)
    assert "pip install fastapi" in cli("serve a.kb").err
