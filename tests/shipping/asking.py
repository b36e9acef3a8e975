"""Runs an exported module under Node, and compares its answers with the server's."""

import json
import subprocess
from itertools import count
from pathlib import Path

from kbc import Budget, InputError
from kbc.api.describing import unlisted_variables
from kbc.fields import json_text

ROUTES = {"options": "/options", "count": "/count", "optimize": "/optimize", "whyNot": "/why-not"}


class Refused(Exception):
    """The module threw an Error."""


class Stopped(Refused):
    """The module gave up, because the question took too much work."""


class Node:
    """One process for any number of modules."""

    def __init__(self, executable, folder):
        command = [executable, Path(__file__).with_name("answer.mjs")]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen(command, encoding="utf-8", **pipes)
        self._paths = (Path(folder, f"{number}.mjs") for number in count())

    def ship(self, base):
        module = Module(self, base, next(self._paths))
        base.save_configurator(module.path)
        return module

    def run(self, path, method, body=None, runs=1):
        print(json.dumps([str(path), method, body, runs]), file=self._process.stdin, flush=True)
        result = json.loads(self._process.stdout.readline())
        assert "fault" not in result, result["fault"]
        if "error" in result:
            raise (Stopped if "stopped" in result else Refused)(result["error"])
        return result

    def close(self):
        self._process.communicate()


class Module:
    def __init__(self, node, base, path):
        self.node, self.base, self.path = node, base, path

    def ask(self, method, **body):
        return self.node.run(self.path, method, body)["reply"]

    def served(self, method, **body):
        """The reply of a server that gives no explanations."""
        from kbc.server import questions, requests

        route = next(each for each in questions.ROUTES if each.path == ROUTES[method])
        asking = questions.Answerer(self.base, Budget(), False, unlisted_variables(self.base), 0)
        asked = requests.read(route.request, json.dumps(body).encode())
        return as_javascript(route.answer(asking, asked))

    def check(self, method, **body):
        """Ask both, and return the module's reply. Only the order among equals may differ."""
        try:
            theirs = self.served(method, **body)
        except InputError as error:
            theirs = error
        try:
            ours = self.ask(method, **body)
        except Stopped:
            raise
        except Refused:
            assert isinstance(theirs, InputError), body
            return None
        assert not isinstance(theirs, InputError), (body, theirs)
        if method == "optimize" and theirs["consistent"]:
            self._check_optima(body, ours, theirs)
        else:
            assert ours == theirs, body
        return ours

    def _check_optima(self, body, ours, theirs):
        solutions = ours["solutions"]
        assert ours == {"consistent": True, **solutions[0], "solutions": solutions}
        assert [s["values"] for s in solutions] == [s["values"] for s in theirs["solutions"]], body
        assert len({json.dumps(each["model"]) for each in solutions}) == len(solutions)
        for own, other in zip(solutions, theirs["solutions"], strict=True):
            if own != other:
                pinned = body | {"given": [*body.get("given", ()), own["model"]], "limit": 1}
                assert self.served("optimize", **pinned)["solutions"] == [own], body


def as_javascript(fields):
    """Read JSON as the page does: a whole number that a double would round is text."""
    return json.loads(json_text(fields), parse_int=lambda n: int(n) if abs(int(n)) < 2**53 else n)
