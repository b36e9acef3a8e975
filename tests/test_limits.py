"""Past a limit there is a refusal that names it; within the limits nothing overflows."""

import gzip
import json
import resource
import subprocess
import sys

import pytest

import kbc
from tests import logic

DEEP = 100_001
ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;">]><instance>&b;</instance>'


def xcsp(variables, constraints=""):
    inner = f"<variables>{variables}</variables><constraints>{constraints}</constraints>"
    return f"<instance>{inner}</instance>"


TOO_MUCH = {
    "a.cnf": ("p cnf 2000000000 1\n1 0\n", "limit of 4,000,000"),
    "b.cnf": ("1999999999 0\n", "limit"),
    "a.wcnf": ("p wcnf 2000000000 1 2\n1 1 0\n", "limit of 4,000,000"),
    "a.gcnf": ("p gcnf 2000000000 1 1\n{1} 1 0\n", "limit of 4,000,000"),
    "a.opb": ("* #variable= 2000000000\n+1 x1 >= 1 ;", "limit of 4,000,000"),
    "a.nnf": ("nnf 1 0 2000000000\nL 1\n", "4,000,000"),
    "domain.kb": ("r(x in 1..2000000000): p(x)", "100,000 values"),
    "variables.kb": ("var x(i in 1..100000) in 1..100", "4,000,000 values"),
    "schema.kb": ("r(a in 1..9999, b in 1..9999, c in 1..9999): p(a, b, c)", "limit is 20,000,000"),
    "wide.kb": ("var x, y in 1..128\nr(i in 1..100000): x + i < y", "limit is 20,000,000"),
    "weaken.kb": (
        "r: a\nweaken r by forall x in 1..9999, y in 1..9999: p(x, y)",
        "limit is 20,000,000",
    ),
    "power.kb": ("p(9 ** 9 ** 9)", "out of range"),
    "product.kb": ("p(" + " * ".join(["10 ** 99"] * 50) + ")", "too large"),
    "deep.kb": ("(" * DEEP + "a" + ")" * DEEP, "100,000 deep"),
    "deep.cl": ("signature a conditionals k{(" + "(" * DEEP, "100,000 deep"),
    "deep.uvl": ("features\n a\nconstraints\n " + "(" * DEEP, "100,000 deep"),
    "deep.xml": ("<a>" * DEEP, "100,000 deep"),
    "intension.xml": (xcsp("", f"<intension>{'not(' * DEEP}</intension>"), "100,000 deep"),
    "entities.xml": (ENTITIES, "DOCTYPE"),
    "array.xml": (xcsp('<array id="x" size="[1000][1000]"> 0..9999 </array>'), "4,000,000"),
    "cells.xml": (
        xcsp(
            '<array id="x" size="[2][2]"> 0 </array>',
            "<allDifferent>x[0..99998][0..99998]</allDifferent>",
        ),
        "limit is 20,000,000",
    ),
    "pairs.xml": (
        xcsp('<array id="x" size="[9000]"> 0 </array>', "<allDifferent>x[]</allDifferent>"),
        "limit is 20,000,000",
    ),
}
REFUSE_EACH = """
import sys
from kbc.cli.app import run
for name in sys.argv[1:]:
    assert run(["check", name, "--json", "--quiet"]) == 2, name
"""


def test_refusals_under_a_cap_on_memory(folder):
    for name, (text, _) in TOO_MUCH.items():
        (folder / name).write_text(text)
    (folder / "bomb.kb.gz").write_bytes(gzip.compress(b" " * (1 << 24)) * 400)
    expected = {name: says for name, (_, says) in TOO_MUCH.items()} | {"bomb.kb.gz": "512 MiB"}
    output = subprocess.check_output(
        [sys.executable, "-c", REFUSE_EACH, *expected],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30)),
    )
    for line, (name, says) in zip(output.splitlines(), expected.items(), strict=True):
        error = json.loads(line)["error"]
        assert (error["file"], says in error["message"]) == (name, True), error


LARGE = {
    "brackets": "".join(f"({'ab'[n % 2]} {'&|'[n % 2]} " for n in range(10_000))
    + "x0"
    + ")" * 10_000,
    "negations": "!" * 10_000 + "(a & x0)",
    "a chain": " -> ".join(f"x{n}" for n in range(10_000)) + " -> a",
    "rules in a chain": "\n".join(f"x{n} -> x{n + 1}" for n in range(10_000)) + "\na",
    "disjuncts": " | ".join(f"x{n}" for n in range(100_000)) + " | a",
}


@pytest.mark.parametrize("name", LARGE)
def test_deep_and_long_rules(name):
    base = kbc.parse(LARGE[name], "kb")
    assert base.solve("a & x0", engine="dpc").satisfiable
    assert base.compile(timeout=1).query("a & x0") in ("open", "entailed")


def test_a_count_of_5000_digits(cli):
    count = cli("count - --json", b"p cnf 16610 1\n1 2 0\n").json["count"]
    assert (len(count), int(count[-20:])) == (5000, 3 * 2**16608 % 10**20)


@pytest.mark.parametrize("form", ["ddnnf", "prime", "bdd"])
def test_a_limit_on_memory_leaves_a_partial_file(cli, folder, form):
    cli("generate random 300 700 -o a.cnf")
    line = f"compile a.cnf -o a.kbc --form {form} --memory 70M --no-index --json"
    done = subprocess.run([sys.executable, "-m", "kbc", *line.split()], capture_output=True)
    assert (done.returncode, json.loads(done.stdout)["complete"]) == (3, False)
    assert cli("query a.kbc 'x1 | x2'").out == "open\n"


@pytest.mark.parametrize("jobs", [1, 2])
def test_more_memory_allows_a_larger_circuit(monkeypatch, jobs):
    monkeypatch.setattr("kbc.runtime.memory.available_bytes", lambda: 8000)
    base = kbc.generate("random", 40, 100)
    assert not base.compile("ddnnf", jobs=jobs).complete
    assert base.compile("ddnnf", jobs=jobs, memory=64 << 30).complete


def test_the_components_share_the_room_for_circuits(monkeypatch):
    monkeypatch.setattr("kbc.runtime.memory.available_bytes", lambda: 80_000)
    pairs = [[n, n + 1] for n in range(1, 2000, 2)]
    assert kbc.from_clauses(pairs[:100]).compile("ddnnf").complete
    assert not kbc.from_clauses(pairs).compile("ddnnf").complete
    with pytest.raises(kbc.LimitError, match="too large"):
        kbc.from_clauses(pairs).count_each()
    assert kbc.from_clauses(pairs).count() == 3**1000


def test_sizes(cli):
    assert cli("compile - -o a.kbc --memory 64GiB --json", b"a | b").json["complete"]
    assert cli("compile - -o a.kbc --memory lots", b"a").status == 2
    assert cli("compile - -o a.kbc --memory 0", b"a").status == 2


@logic.needs_igraph
def test_a_group_too_large_for_str(monkeypatch):
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(640)
    try:
        assert kbc.parse("r(i in 1..330): a(i) -> b(i)").symmetry().order > 10**640
    finally:
        sys.set_int_max_str_digits(limit)
