"""Records the kbc that is imported as a release: python -m tests.released.record FOLDER

FOLDER must hold `inputs/`, `commands.txt`, `misread.txt` and `requests.txt`, which cover what the
other folders lack. The files that the commands write into `stored/` are kept, with their answers.
"""

import contextlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

from tests.released import interface


def command_lines(release, name="commands.txt"):
    lines = (release / name).read_text("utf-8").splitlines()
    return [line for line in lines if line and not line.startswith("#")]


@contextlib.contextmanager
def in_a_copy_of_the_inputs(release):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(release / "inputs", folder, dirs_exist_ok=True, symlinks=True)
        Path("stored").mkdir()
        yield


def record(release):
    def write(name, value):
        rows = (f"{json.dumps(key)}: {json.dumps(item)}" for key, item in value.items())
        with (release / name).open("x") as file:
            file.write("{\n" + ",\n".join(rows) + "\n}\n")

    def write_what_is_new(name, value):
        others = [json.loads(path.read_text()) for path in release.parent.glob(f"*/{name}")]
        entries = json.loads(json.dumps(value)).items()
        write(name, {k: entry for k, entry in entries if all(o.get(k) != entry for o in others)})

    write_what_is_new("python.json", interface.python_interface())
    write_what_is_new("options.json", interface.command_interface())
    write_what_is_new("routes.json", interface.route_interface())
    with in_a_copy_of_the_inputs(release):
        write("replies.json", interface.replies_of(command_lines(release, "requests.txt")))
        lines = command_lines(release)
        write("outcomes.json", {line: interface.outcome_of(line) for line in lines})
        for line in command_lines(release, "misread.txt"):
            assert interface.outcome_of(line)["exit"] == 0, line
        shutil.copytree("stored", release / "stored", dirs_exist_ok=True)
        bases = sorted(Path("stored").glob("*.kb*"))
        write("answers.json", {path.name: interface.answers_of(path) for path in bases})


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
