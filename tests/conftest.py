import io
import json
import os
import shlex
import shutil
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from kbc.cli.app import run
from tests.report.browser import EXECUTABLE, Browser

_QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=40, **_QUIET)
settings.register_profile("brief", derandomize=True, max_examples=10, **_QUIET)
settings.register_profile("thorough", max_examples=2000, **_QUIET)
settings.load_profile("quick")


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(folder, capsys, monkeypatch):
    """Runs a command line in this process, in an empty folder."""

    def call(line, stdin=b""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin))))
        capsys.readouterr()
        status = run(shlex.split(line))
        return Outcome(status, *capsys.readouterr())

    return call


def needs(executable, package):
    """Return the path of a program. Without one a test is skipped, but in CI it fails."""
    if executable is None:
        reason = f"{package} is missing; on Debian, `apt-get install {package}`"
        (pytest.fail if os.environ.get("KBC_CI") else pytest.skip)(reason)
    return executable


@pytest.fixture(scope="session")
def node():
    return needs(shutil.which("node"), "nodejs")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    needs(EXECUTABLE, "chromium")
    running = Browser(tmp_path_factory.mktemp("profile"))
    yield running
    running.close()
