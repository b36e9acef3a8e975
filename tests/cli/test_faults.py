"""Whatever fails while a file is written, the file is either as it was or wholly new."""

import os
import resource
import subprocess
import sys

import pytest

import kbc
from kbc.formats import files

RULES = "a\na -> b\n" + "# padding\n" * 500
WRITERS = [
    "revise a.kb !b --in-place",
    "compile a.kb -o old.kbc",
    "convert a.kb -o old.xml",
    "prove a.kb b -o old.proof",
    "diagnose a.kb --html old.html",
    "generate queens 8 -o old.cnf",
]


@pytest.fixture
def before(folder):
    (folder / "a.kb").write_text(RULES)
    for line in WRITERS[1:]:
        (folder / line.split()[-1]).write_text("old")
    return contents(folder)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def start(line, prelude="", **options):
    script = f"import os, signal, sys\n{prelude}\nfrom kbc.cli import main\nmain()"
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([sys.executable, "-B", "-c", script, *line.split()], **options)


def finish(process):
    error = process.communicate()[1]
    assert "Traceback" not in error
    return process.returncode, error


@pytest.mark.parametrize("line", WRITERS)
def test_a_disk_that_fills_up(cli, folder, before, line, monkeypatch):
    # The size limit would cut off a .pyc file that is written here, and later imports would fail.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, limits[1]))
    try:
        outcome = cli(line)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (outcome.status, "cannot write the file" in outcome.err) == (2, True)
    assert contents(folder) == before


def test_a_read_only_folder(folder, before):
    folder.chmod(0o555)
    (folder / "a.kb").chmod(0o666)
    # Root may write anywhere, so the process drops that right once everything is imported.
    prelude = """
from kbc.cli.app import run
run(["revise", "a.kb", "!b"])
if os.getuid() == 0:
    os.chroot(".")
    os.setuid(65534)
"""
    status, error = finish(start(WRITERS[0], prelude))
    assert (status, "folder is read-only" in error, contents(folder)) == (2, True, before)


@pytest.mark.parametrize("line", WRITERS[:2])
@pytest.mark.parametrize("call", ["fsync", "replace"])
def test_a_kill_during_a_write(folder, before, line, call):
    assert finish(start(line, f"os.{call} = lambda *_: os.kill(os.getpid(), 9)"))[0] == -9
    assert before.items() <= contents(folder).items()


def test_a_system_without_nameless_files(folder, monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    files.write_atomically("a", b"new")
    assert contents(folder) == {"a": b"new"}


def test_revisions_at_once(folder, before):
    """Each waits, with its new file written, until all have come that far."""
    prelude = """
import fcntl
lock = fcntl.flock
fcntl.flock = lambda *arguments: (print(flush=True), input(), lock(*arguments))
"""
    lines = [f"revise a.kb new{n} --in-place --quiet" for n in range(3)]
    processes = [start(line, prelude, stdin=subprocess.PIPE) for line in lines]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    outcomes = list(map(finish, processes))
    assert sorted(status for status, _ in outcomes) == [0, 2, 2]
    for n, (status, error) in enumerate(outcomes):
        assert (f"new{n}" in kbc.load("a.kb").atoms) == (status == 0) != ("has changed" in error)


@pytest.mark.parametrize("line", ["models a.kb", "info a.kb", "generate queens 30"])
def test_output_that_cannot_be_written(before, line):
    reader, writer = os.pipe()
    os.close(reader)
    assert finish(start(line, stdout=writer)) == (141, "")
    os.close(writer)
    with open("/dev/full", "w") as full:
        status, error = finish(start(line, stdout=full))
    assert (status, "No space left" in error) == (2, True)


def test_closed_streams(before):
    assert finish(start("check a.kb", preexec_fn=lambda: (os.close(0), os.close(1))))[0] == 0


def test_ctrl_c_while_importing(before):
    prelude = """
class Interrupt:
    def find_spec(self, name, *_):
        if name == "kbc._native":
            raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupt())
"""
    assert finish(start("check a.kb", prelude)) == (130, "")
