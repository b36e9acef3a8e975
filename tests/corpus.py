"""Real files, found through KBC_CORPUS."""

import json
import os
from functools import cache
from pathlib import Path

ROOT = Path(os.environ["KBC_CORPUS"]) if os.environ.get("KBC_CORPUS") else None


def files(*patterns):
    return [path for pattern in patterns for path in sorted(ROOT.glob(pattern))] if ROOT else []


@cache
def _answers():
    return json.loads((ROOT / "answers.json").read_text())


def answers(path):
    return _answers().get(path.relative_to(ROOT).as_posix(), {})
