"""`kbc serve` against an empty route of FastAPI; beside slow requests; and its memory."""

import json
import random
import re
import selectors
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from itertools import count, cycle
from pathlib import Path
from statistics import median
from urllib.parse import urlsplit

import kbc
from kbc.language.printer import name_text
from tests import corpus, logic
from tests.benchmarks.measure import RUNS, Table, agree, timed
from tests.server.serving import EXAMPLES, Client, as_a_command

CONNECTIONS, REQUESTS, PACE = 8, 4000, 0.005
EMPTY = """
import fastapi
from kbc.server import running

app = fastapi.FastAPI()

@app.get("/")
async def nothing():
    return {}

listener = running.listen("127.0.0.1", 0)
running.run(app, listener, lambda: print(running.url_of(listener), flush=True))
"""


@contextmanager
def empty_server():
    with subprocess.Popen(
        [sys.executable, "-c", EMPTY], stdout=subprocess.PIPE, text=True
    ) as child:
        try:
            yield Client(child.stdout.readline().strip())
        finally:
            child.kill()


def message(path, fields=None):
    body = "" if fields is None else json.dumps(fields)
    head = f"{'POST' if body else 'GET'} {path} HTTP/1.1\r\nHost: localhost\r\n"
    kind = f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n" if body else ""
    return f"{head}{kind}\r\n{body}".encode()


def load(server, messages, total, connections=CONNECTIONS, pace=0):
    """The seconds of each request. The client is raw, so that the server is the slower side."""
    waits, unsent = [], total
    with selectors.DefaultSelector() as selector:

        def send(connection, state):
            nonlocal unsent
            unsent -= 1
            state[:] = time.perf_counter(), b""
            connection.sendall(next(messages))

        for _ in range(connections):
            connection = socket.create_connection(("127.0.0.1", urlsplit(server.url).port))
            send(connection, selector.register(connection, selectors.EVENT_READ, []).data)
        while len(waits) < total:
            for (connection, _, _, state), _ in selector.select():
                state[1] += connection.recv(1 << 20)
                head, _, body = state[1].partition(b"\r\n\r\n")
                if body and len(body) == int(re.search(rb"content-length: (\d+)", head)[1]):
                    waits.append(time.perf_counter() - state[0])
                    agree(body, head[9:12], b"200")
                    if pace:
                        time.sleep(pace)
                    if unsent:
                        send(connection, state)
        for key in list(selector.get_map().values()):
            key.fileobj.close()
    return waits


def rate(server, messages, total=REQUESTS):
    return total / timed(lambda: load(server, messages, total))[0]


def queries(base):
    rng, atoms = random.Random(0), list(map(name_text, base.atoms))
    return [{"formula": "{} & !{} -> {}".format(*rng.sample(atoms, 3))} for _ in range(REQUESTS)]


def throughput(paths):
    title = f"Requests a second, over {CONNECTIONS} connections"
    table = Table(title, "base", "empty route", "`/query`", "share", "`/count`", "`/options`")
    with empty_server() as empty:
        for name, path in paths.items():
            base = kbc.load(path)
            asked = queries(base)
            with as_a_command(path) as (server, _):
                for fields in asked[:100]:
                    agree(name, server.ask("/query", **fields)["verdict"], base.query(**fields))
                ours = cycle([message("/query", fields) for fields in asked])
                pairs = [
                    (rate(empty, cycle([message("/")])), rate(server, ours)) for _ in range(RUNS)
                ]
                theirs, own = map(median, zip(*pairs, strict=True))
                facts = [{"given": fields["formula"]} for fields in asked]
                others = (
                    rate(server, (message(route, each) for each in facts), 200)
                    for route in ("/count", "/options")
                )
                table.row(name, theirs, own, f"{own / theirs:.0%}", *others)


@contextmanager
def sending(server, fields):
    """Another client sends this without a pause, and each must run out of time."""
    done, verdicts = threading.Event(), set()

    def send():
        while not done.is_set():
            verdicts.add(server.ask("/query", **fields)["verdict"])

    thread = threading.Thread(target=send)
    thread.start()
    yield
    done.set()
    thread.join()
    agree("the slow requests", verdicts, {"unknown"})


def beside_time_outs(folder):
    path = Path(folder, "roomy.kb")
    path.write_text("atoms p(n) for n in 1..2000\n")
    clauses = (" | ".join(f"{'!' * (x < 0)}p({abs(x)})" for x in c) for c in logic.pigeonhole(15))
    slow = {
        "a hard search": " & ".join(f"({clause})" for clause in clauses),
        "a formula that is slow to ground": "forall i in 1..800, j in 1..800: p(i) ^ p(j + 800)",
    }
    quick = cycle([message("/query", fields) for fields in queries(kbc.load(path))])
    headings = "the quick clients", "alone, ms", "beside it, ms", "ratio", "99th percentile, ms"
    table = Table("Median latency while one client sends time-outs", "the time-outs", *headings)
    clients = {"four, without a pause": (8000, 4), "one, every 5 ms": (500, 1, PACE)}
    with as_a_command(path, "--quiet") as (server, _):
        for kind, formula in slow.items():
            for who, how in clients.items():

                def measure(how=how, formula=formula):
                    alone = load(server, quick, *how)
                    with sending(server, {"formula": formula}):
                        return median(alone), sorted(load(server, quick, *how))

                _, (alone, waits) = timed(measure)
                tail, beside = waits[len(waits) * 99 // 100], median(waits)
                table.row(kind, who, 1e3 * alone, 1e3 * beside, beside / alone, 1e3 * tail)


def memory():
    def mixed():
        for n in count():
            budget = f"price <= {45_000 + n * 7919 % 100_000 / 10:.1f}"
            yield message("/query", {"formula": f"beds + {n} > {n + 2}", "given": {"solar": True}})
            route = ("/count", "/options", "/optimize", "/why-not", "/infer")[n % 5]
            fields = {"/optimize": {"minimize": "kg"}, "/why-not": {"formula": "shower"}}.get(
                route, {}
            )
            is_inferred = route == "/infer"
            yield message(
                route, {"formula": "shower"} if is_inferred else {"given": budget, **fields}
            )
            yield from [message("/query", {"formula": f"solar -> !shower # {n}"})] * 3

    table = Table("Memory, on a mix of all routes with ever new texts", "requests", "resident, MB")
    with as_a_command(EXAMPLES / "camper.kb") as (server, process):
        messages = mixed()
        for step in range(1, 6):
            rate(server, messages, 20_000)
            status = Path(f"/proc/{process.pid}/status").read_text()
            table.row(20_000 * step, int(re.search(r"VmRSS:\s*(\d+)", status)[1]) / 1000)


def run():
    real = corpus.files("uvl/automotive*.uvl")
    throughput({"camper": EXAMPLES / "camper.kb"} | {p.name.split("_")[0]: p for p in real})
    with tempfile.TemporaryDirectory() as folder:
        beside_time_outs(folder)
    memory()
