"""Real files, found through KBC_CORPUS."""

import json
import os
from functools import cache
from pathlib import Path

ROOT = Path(os.environ["KBC_CORPUS"]) if os.environ.get("KBC_CORPUS") else None


def files(*patterns):
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))] if ROOT else []


def each(*patterns):
    """Runs a test on each of these files, as `path`."""
    import pytest

    skip = pytest.param(None, marks=pytest.mark.skip(reason="KBC_CORPUS is not set"))
    cases = [pytest.param(path, id=path.name) for path in files(*patterns)]
    return pytest.mark.parametrize("path", cases or [skip])


@cache
def _answers():
    return json.loads((ROOT / "answers.json").read_text())


def answers(path):
    return _answers().get(path.relative_to(ROOT).as_posix(), {})
