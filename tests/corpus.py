"""Real files, found through KBC_CORPUS."""

import json
import os
from functools import cache
from pathlib import Path

ROOT = Path(os.environ["KBC_CORPUS"]) if os.environ.get("KBC_CORPUS") else None


def files(*patterns):
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))] if ROOT else []


def each(*patterns, having=None, too_slow=()):
    """Runs a test on each of these files, as `path`: with `having`, on those with that answer.

    Files whose names start with one of `too_slow` are skipped, and reported as such.
    """
    import pytest

    if ROOT is None:
        skip = pytest.param(None, marks=pytest.mark.skip(reason="KBC_CORPUS is not set"))
        return pytest.mark.parametrize("path", [skip])
    cases = []
    for path in files(*patterns):
        slow = pytest.mark.skip(reason=f"{path.name} takes too long")
        if having is None or having in answers(path):
            marks = [slow] if path.name.startswith(too_slow) else []
            cases.append(pytest.param(path, id=path.name, marks=marks))
    assert cases, f"KBC_CORPUS has no file for {patterns}"
    return pytest.mark.parametrize("path", cases)


@cache
def _answers():
    return json.loads((ROOT / "answers.json").read_text())


def answers(path):
    return _answers().get(path.relative_to(ROOT).as_posix(), {})
