"""The cases in tests/cases: files to write, commands to run, and what their JSON must hold."""

import tomllib
from pathlib import Path

import pytest

from tests.logic import needs_pyeda


def cases():
    for path in sorted(Path(__file__).parents[1].glob("cases/*.toml")):
        for name, case in tomllib.loads(path.read_text("utf-8")).items():
            marks = [needs_pyeda] if "--minimize" in str(case["steps"]) else []
            yield pytest.param(case, id=f"{path.stem}.{name}", marks=marks)


def canonical(value):
    """The order of a list does not matter."""
    if isinstance(value, dict):
        return sorted((key, canonical(item)) for key, item in value.items())
    return sorted(map(canonical, value), key=repr) if isinstance(value, list) else value


def check_fields(expected, actual):
    for key, value in expected.items():
        if isinstance(value, dict):
            check_fields(value, actual[key])
        else:
            assert canonical(actual[key]) == canonical(value), key


@pytest.mark.parametrize("case", list(cases()))
def test_case(cli, folder, case):
    for name, text in case["files"].items():
        (folder / name).write_bytes(text.encode(case.get("encoding", "utf-8")))
    for step in case["steps"]:
        outcome = cli(f"{step['run']} --json")
        assert outcome.status == step.get("exit", 0), outcome
        assert step.get("says", "") in outcome.out + outcome.err
        check_fields(step.get("json", {}), outcome.json)
        for key, is_wanted in (("some", True), ("none", False)):
            for fields in step.get(key, ()):
                findings = outcome.json["findings"]
                same = (
                    all(canonical(f[k]) == canonical(v) for k, v in fields.items())
                    for f in findings
                )
                assert any(same) == is_wanted, fields
