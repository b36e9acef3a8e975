"""Diagnosing devices that are read from files, against published numbers of diagnoses."""

import random

import pytest

import kbc
from tests import corpus
from tests.benchmarks.troubleshooting import BrokenCircuit
from tests.corpus import each


@each("diagnosis/mbd-mobs/*.wcnf", "diagnosis/large/*")
def test_published_numbers_of_diagnoses(path):
    diagnoses = list(kbc.load(path).exceptions())
    assert len(diagnoses) == corpus.answers(path)["minimal_diagnoses"]
    assert set(kbc.load(path).likeliest(limit=None).exceptions) == set(diagnoses)


@each("iscas85/c432.bench", "iscas85/c880.bench")
def test_measuring_ends_at_the_broken_gates(path):
    circuit = BrokenCircuit(path, random.Random(0))
    found, seconds = circuit.troubleshoot(lambda found: found.next)
    assert list(found.exceptions) == [circuit.faults]
    assert 1 < len(seconds) < 40


@each("iscas85/*.bench")
def test_a_wrong_output_makes_its_gate_a_suspect(path):
    base = kbc.load(path)
    gates = [rule.name for rule in base.rules]
    assert list(base.abnormal) == [f"ab({gate})" for gate in gates]
    inputs = [f'"{atom}"' for atom in base.atoms if atom not in {*gates, *base.abnormal}]
    last = f'"{gates[-1]}"'
    wrong = "!" * (base.infer(last, inputs) == "entailed") + last
    suspects = list(base.exceptions([*inputs, wrong], prefer="cardinality"))
    assert {f"ab({gates[-1]})"} in suspects
    assert {len(gates) for gates in suspects} == {1}


@pytest.mark.parametrize(
    ("gate", "table"),
    [
        ("AND", "0001"),
        ("nand", "1110"),
        ("OR", "0111"),
        ("Nor", "1000"),
        ("XOR", "0110"),
        ("XNOR", "1001"),
    ],
)
def test_gates(gate, table):
    base = kbc.parse(
        f"INPUT(1)\ninput( 2 ) # in\r\nOUTPUT(y)\n\ny=not(n)\n\tn = NOT(3)\n3 = {gate}(1,\t2)"
    )
    for copy in (base, kbc.parse(base.text)):
        facts = ("!1 & !2", "!1 & 2", "1 & !2", "1 & 2")
        assert "".join(str(int(copy.infer("y", each) == "entailed")) for each in facts) == table


@pytest.mark.parametrize(
    ("format", "text", "line", "says"),
    [
        ("bench", "INPUT(a)\nb = DFF(a)", 2, "DFF gates are not supported"),
        ("bench", "INPUT(a)\nb = AND(a, c)", 2, "nothing drives 'c'"),
        ("bench", "INPUT(a)\na = NOT(a)", 2, "already driven on line 1"),
        ("bench", "INPUT(a)\nb = NOT(a, a)", 2, "one input"),
        ("bench", "INPUT(a)\nb = AND(a", 2, "neither"),
        ("cl", "signature a\nconditionals k{\n(b|a)}", 3, "not in the signature"),
        ("cl", "signature a\nconditionals k{\n(a|(a)", 3, "the end of the file"),
        ("cl", "signature a\nconditionals k{(a|a)}\nconditionals", 3, "only one"),
        ("cl", "", 1, "expected 'signature'"),
    ],
)
def test_bad_files(format, text, line, says):
    with pytest.raises(kbc.InputError, match=says) as caught:
        kbc.parse(text, format)
    assert caught.value.line == line


def test_infocf_formulas():
    base = kbc.parse(
        "signature a,b,c // x\nconditionals k { (!(a;b),c;!!a|Top), /* y */ (a|b,c), }"
    )
    assert [rule.text for rule in base.rules] == ["(!(a;b),c;!!a|Top)", "(a|b,c)"]
    with pytest.warns(kbc.InputWarning, match="specificity"):
        assert '"#1": true ~> !(a | b) & c | a\n"#2": b & c ~> a\n' in base.text
