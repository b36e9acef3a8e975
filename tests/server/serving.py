"""Real servers on loopback, in a thread or as the command, and a client for them."""

import json
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import uvicorn

import kbc
from kbc.server import replies, running
from kbc.server.questions import ROUTES
from kbc.server.served import Served
from tests import logic

EXAMPLES = Path(__file__).parents[2] / "examples"
SHAPES = {route.path: route.reply for route in ROUTES}
SHAPES |= {"/base": replies.Base, "/health": replies.Health}
# No solver decides this formula about these atoms in any time that a test has.
ROOMY = "atoms " + ", ".join(f"x{n}" for n in range(1, 15 * 16 + 1))
HARD = " & ".join(
    "(" + " | ".join(f"{'!' * (x < 0)}x{abs(x)}" for x in clause) + ")"
    for clause in logic.pigeonhole(15)
)


@dataclass
class Reply:
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


class Client:
    """Every answer that passes through it is also checked against the schema's shapes."""

    def __init__(self, url, service=None):
        self.url, self.service = url, service

    def connect(self):
        return HTTPConnection("127.0.0.1", urlsplit(self.url).port, timeout=120)

    def begin(self, path, body=None, method=None, **headers):
        connection = self.connect()
        data = json.dumps(body) if isinstance(body, dict) else body
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method or ("GET" if body is None else "POST"), path, data, headers)
        return connection

    def finish(self, connection):
        response = connection.getresponse()
        headers = {name.lower(): value for name, value in response.getheaders()}
        reply = Reply(response.status, headers, response.read())
        connection.close()
        return reply

    def send(self, path, body=None, method=None, **headers):
        reply = self.finish(self.begin(path, body, method, **headers))
        if path in SHAPES and method is None:
            shape = SHAPES[path] if reply.status == 200 else replies.Refusal
            shape.model_validate_json(reply.body, strict=True)
        return reply

    def ask(self, path, **fields):
        reply = self.send(path, fields)
        assert reply.status == 200, reply.body
        return reply.json

    def serve(self, base):
        self.service.served = Served(
            kbc.parse(base) if isinstance(base, str) else base, kbc.Budget()
        )
        return self


@contextmanager
def in_a_thread(app):
    with running.listen("127.0.0.1", 0) as listener:
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        thread = threading.Thread(target=server.run, args=([listener],))
        url = running.url_of(listener)
        thread.start()
        try:
            yield Client(url, getattr(app.state, "service", None))
        finally:
            server.should_exit = True
            thread.join()


def serving(text="a", **options):
    return in_a_thread(kbc.server.create_app(kbc.parse(text), **options))


@contextmanager
def as_a_command(*arguments):
    line = [sys.executable, "-m", "kbc", "serve", *map(str, arguments), "--port", "0", "--json"]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield Client(json.loads(process.stdout.readline())["url"]), process
        finally:
            process.kill()


def until(condition):
    """The limit only keeps a failure from hanging."""
    end = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.01)
    return value
