"""Every release's programs keep working, and its stored files keep opening."""

import json
import math
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest

import kbc
from tests import logic
from tests.released import interface
from tests.released.record import command_lines, in_a_copy_of_the_inputs

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))
# Fields whose values are an engine's choice, a time, or prose. Only their types are promised.
UNPROMISED = {
    *("size", "seconds", "steps", "flips", "proof", "dot", "message", "hint"),
    *("stopped", "reason", "refused", "scores", "literals", "suspects", "commands", "diff"),
}
# Here the field names and the types are promised as well, all the way down.
CHOSEN = {"stats", "model", "countermodel", "examples", "members"}


def having(name):
    return [release for release in RELEASES if (release / name).exists()]


def recorded(name):
    return [
        pytest.param(release, key, value, id=f"{release.name}-{key}")
        for release in having(name)
        for key, value in json.loads((release / name).read_text()).items()
    ]


def broken_parameters(old, new):
    """Why a call that fits `old` may not fit `new`, or not mean the same."""
    by_name = {parameter["name"]: parameter for parameter in new}
    for place, parameter in enumerate(old):
        name, now = parameter["name"], by_name.pop(parameter["name"], None)
        if now is None:
            yield f"{name} is gone"
        elif parameter["default"] not in (None, now["default"]):
            yield f"{name} has another default"
        elif parameter["kind"] == "POSITIONAL_OR_KEYWORD" and new.index(now) != place:
            yield f"{name} has moved"
        elif now["kind"] not in (parameter["kind"], "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is passed in another way"
    for name, added in by_name.items():
        if added["default"] is None and not added["kind"].startswith("VAR"):
            yield f"{name} is new and required"


def broken_fields(old, new, path="", is_exact=True):
    """Where `new` does not hold what `old` did. It may have more fields."""
    if type(old) is not type(new):
        yield f"{path}: {old!r} became {new!r}"
    elif isinstance(old, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key in UNPROMISED and type(value) is type(new[key]):
                continue
            else:
                inner = is_exact and key not in CHOSEN
                yield from broken_fields(value, new[key], f"{path}.{key}", inner)
    elif isinstance(old, list) and is_exact:
        if len(old) != len(new):
            yield f"{path}: {old!r} became {new!r}"
        for item in old:
            if all(any(broken_fields(item, other)) for other in new):
                yield f"{path} has lost {item!r}"
    elif isinstance(old, list):
        # A term's atoms are the engine's choice too.
        for item, other in zip(old[:1], new or [None], strict=False):
            kept = item | {"values": {}} if isinstance(item, dict) and "values" in item else item
            yield from broken_fields(kept, other, f"{path}[0]", False)
    elif isinstance(old, float):  # The last digits depend on the machine's logarithms.
        if is_exact and not math.isclose(old, new, rel_tol=1e-9):
            yield f"{path}: {old!r} became {new!r}"
    elif is_exact and old != new:
        yield f"{path}: {old!r} became {new!r}"


python_interface = cache(interface.python_interface)
command_interface = cache(interface.command_interface)
route_interface = cache(interface.route_interface)


@pytest.mark.parametrize(("release", "name", "old"), recorded("python.json"))
def test_python_names_and_signatures(release, name, old):
    new = python_interface()[name]
    assert set(old.get("bases", ())) <= set(new.get("bases", ()))
    assert old.get("value") == new.get("value")
    if "parameters" in old:
        assert list(broken_parameters(old["parameters"], new["parameters"])) == []


@pytest.mark.parametrize(("release", "name", "old"), recorded("options.json"))
def test_commands_and_flags(release, name, old):
    new = command_interface()[name]
    added = new["arguments"][len(old["arguments"]) :]
    added += [entry for flag, entry in new["options"].items() if flag not in old["options"]]
    assert not any(entry["required"] for entry in added)
    pairs = list(zip(old["arguments"], new["arguments"][: len(old["arguments"])], strict=True))
    pairs += [(entry, new["options"][flag]) for flag, entry in old["options"].items()]
    for before, now in pairs:
        assert before["required"] >= now["required"]
        assert before["repeats"] <= now["repeats"]
        assert (before["default"], before.get("is_flag")) == (now["default"], now.get("is_flag"))


@logic.needs_igraph
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_json_fields_and_exit_codes(release):
    outcomes = json.loads((release / "outcomes.json").read_text())
    with in_a_copy_of_the_inputs(release):
        faults = {
            line: list(broken_fields(outcomes[line], interface.outcome_of(line)))
            for line in command_lines(release)
        }
    assert {line: each for line, each in faults.items() if each} == {}


@pytest.mark.parametrize(("release", "name", "old"), recorded("routes.json"))
def test_routes_and_their_fields(release, name, old):
    new = route_interface()[name]
    assert new["operation"] == old["operation"]
    assert set(old["statuses"]) <= set(new["statuses"])
    assert set(old["required"]) >= set(new["required"])
    assert old["defaults"].items() <= new["defaults"].items()


@pytest.mark.parametrize("release", having("replies.json"), ids=lambda release: release.name)
def test_replies_over_http(release):
    old = json.loads((release / "replies.json").read_text())
    with in_a_copy_of_the_inputs(release):
        new = interface.replies_of(command_lines(release, "requests.txt"))
    assert list(broken_fields(old, new)) == []


@pytest.mark.parametrize(("release", "name", "answers"), recorded("answers.json"))
def test_stored_bases(folder, release, name, answers):
    """A compiled file travels alone; a .kb file takes along what it includes."""
    if name.endswith(".kb"):
        shutil.copytree(release / "inputs", folder, dirs_exist_ok=True, symlinks=True)
    (folder / "stored").mkdir()
    now = interface.answers_of(shutil.copy(release / "stored" / name, "stored"))
    assert {question: now[question] for question in answers} == answers


@pytest.mark.parametrize(
    ("release", "line"),
    [
        (r, line)
        for r in RELEASES
        for line in command_lines(r)
        if "stored/" in line and "prove" in line
    ],
)
@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
def test_stored_proofs(release, line):
    _, base, goal, *options = shlex.split(line)
    values = dict(zip(options[::2], options[1::2], strict=True))
    rules, proof = kbc.load(release / "inputs" / base), (release / values["-o"]).read_text("utf-8")
    assert rules.verify(goal, proof, values.get("--given"))
    assert not rules.verify("false", proof, values.get("--given"))


def test_the_comparisons_notice_breaks():
    def parameters(function):
        return interface._parameters(function)

    old = parameters(lambda a, b=1, *, c=2: None)
    assert not any(broken_parameters(old, parameters(lambda a, b=1, c=2, *, d=3: None)))
    for changed in (
        lambda a, *, b=1, c=2: None,
        lambda a, z=0, b=1, *, c=2: None,
        lambda a, b=2, *, c=2: None,
        lambda a, b=1: None,
        lambda a, b=1, *, c=2, d: None,
    ):
        assert any(broken_parameters(old, parameters(changed)))
    old = {"count": "3", "sets": [["a"]], "stats": {"restarts": 1}}
    assert not any(broken_fields(old, old | {"more": 1, "stats": {"restarts": 7}}))
    for changed in ({"count": 3}, {"count": "4"}, {"sets": [["b"]]}, {"sets": []}, {"stats": {}}):
        assert any(broken_fields(old, old | changed))
    assert any(broken_fields({"gain": 0.5}, {"gain": 0.501}))


@pytest.mark.parametrize(
    "name",
    [
        "choice",
        "recursive",
        "attributes",
        "either",
        "cross",
        "key",
        "headless",
        "spilt",
        "including",
        "plain",
    ],
)
def test_an_answer_from_a_misread_file_has_a_warning(cli, name):
    folder = Path(__file__).parent / "0.2.0-rest/stored"
    assert "an earlier kbc misread this" in cli(f"count {folder}/misread-{name}.kbc").err


@pytest.mark.parametrize("name", ["featureide", "sxfm", "workbook"])
def test_a_file_that_was_read_well_has_none(cli, name):
    assert cli(f"count {Path(__file__).parent}/0.2.0-rest/stored/{name}.kbc").err == ""
