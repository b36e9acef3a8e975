"""Describes the kbc that is imported, through its public interface alone."""

import contextlib
import dataclasses
import enum
import inspect
import io
import json
import shlex
import sys
import warnings

import typer

import kbc

# Python promises these through operators and built-ins, not by name.
PROTOCOLS = ("__bool__", "__iter__", "__len__", "__getitem__")
# The headers of a reply whose values a client can rely on.
HEADERS = {"content-type", "access-control-allow-origin"}


def python_interface():
    """Each public name, with its parameters if it can be called."""
    owners = {f"kbc.{name}": getattr(kbc, name) for name in kbc.__all__ if name != "results"}
    owners |= {f"kbc.results.{name}": getattr(kbc.results, name) for name in kbc.results.__all__}
    owners |= {f"kbc.server.{name}": getattr(kbc.server, name) for name in kbc.server.__all__}
    found = {}
    for path, owner in owners.items():
        if not inspect.isclass(owner):
            found[path] = {"parameters": _parameters(owner)}
            continue
        bases = [base.__name__ for base in owner.__mro__[1:] if _is_public(base, owners)]
        found[path] = {"bases": bases}
        if owner in (kbc.Budget, kbc.Rule, kbc.InputError, kbc.Refused, kbc.Timeout):
            found[path]["parameters"] = _parameters(owner)
        found |= {f"{path}.{name}": entry for name, entry in _members(owner)}
    return found


def _is_public(kind, owners):
    return kind.__module__ == "builtins" or kind in owners.values()


def _members(kind):
    names = {name for base in kind.__mro__ if "kbc" in base.__module__ for name in vars(base)}
    names.update(inspect.get_annotations(kind))
    if dataclasses.is_dataclass(kind):
        names.update(field.name for field in dataclasses.fields(kind))
    if issubclass(kind, BaseException):
        names.update(vars(kind("message")))
    for name in sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS):
        member = getattr(kind, name, None)
        if isinstance(member, enum.Enum):
            yield name, {"value": member.value}
        else:
            yield name, {"parameters": _parameters(member)} if inspect.isfunction(member) else {}


def _parameters(function):
    return [
        {
            "name": parameter.name,
            "kind": parameter.kind.name,
            "default": None if parameter.default is parameter.empty else repr(parameter.default),
        }
        for parameter in inspect.signature(function).parameters.values()
    ]


def command_interface():
    """Each command's arguments in order, and its options by every spelling."""
    from kbc.cli.app import _application

    top = typer.main.get_command(_application([]))
    found = {}
    for name, command in {"": top, **top.commands}.items():
        arguments, options = [], {}
        for parameter in command.params:
            entry = {
                "required": parameter.required,
                "repeats": parameter.multiple or parameter.nargs != 1,
                "default": parameter.default,
            }
            if parameter.param_type_name == "argument":
                arguments.append(entry)
            else:
                entry["is_flag"] = parameter.is_flag
                options |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], entry)
        found[name] = {"arguments": arguments, "options": options}
    return found


def outcome_of(line):
    """The exit code and the JSON of a command line. `<<<` gives standard input, `;` its lines."""
    from kbc.cli import main

    arguments, _, typed = line.partition(" <<< ")
    saved, output = (sys.argv, sys.stdin), io.StringIO()
    sys.argv = ["kbc", *shlex.split(arguments), "--json", "--quiet"]
    sys.stdin = io.TextIOWrapper(io.BufferedReader(io.BytesIO(typed.replace(";", "\n").encode())))
    try:
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
            main()
    except SystemExit as stop:
        return {"exit": stop.code, "json": list(map(json.loads, output.getvalue().splitlines()))}
    finally:
        sys.argv, sys.stdin = saved


def route_interface():
    """Each route in the server's schema, with the fields of its request and its statuses."""
    found = {}
    for path, methods in kbc.server.create_app(kbc.parse("a")).openapi()["paths"].items():
        for method, route in methods.items():
            content = route.get("requestBody", {}).get("content", {})
            body = content.get("application/json", {}).get("schema", {})
            found[f"{method.upper()} {path}"] = {
                "operation": route["operationId"],
                "statuses": sorted(route["responses"]),
                "required": body.get("required", []),
                "defaults": {
                    name: field.get("default") for name, field in body.get("properties", {}).items()
                },
            }
    return found


def replies_of(lines):
    """The status, the headers and the JSON of the reply to each line of a requests.txt."""
    from tests.server.serving import in_a_thread

    found = {}
    with contextlib.ExitStack() as servers:
        for line in lines:
            method, target, *rest = line.split(" ", 2)
            fields = json.loads(rest[0]) if rest else {}
            if method == "serve":
                base = target
                app = kbc.server.create_app(base, request_timeout=60, **fields)
                client = servers.enter_context(in_a_thread(app))
                continue
            reply = client.send(target, fields.get("body"), method, **fields.get("headers", {}))
            is_json = reply.headers["content-type"] == "application/json"
            found[f"{base} {line}"] = {
                "status": reply.status,
                "headers": {name: reply.headers[name] for name in HEADERS & reply.headers.keys()},
                "has a digest": "kbc-base" in reply.headers,
                "json": reply.json if is_json else None,
            }
    return found


def answers_of(path):
    """What a stored base says, from its compiled form and from the rules that it holds."""
    with warnings.catch_warnings(action="ignore", category=kbc.InputWarning):
        base = kbc.load(path)
        rules = getattr(base, "base", base)
        return {
            "atoms": list(base.atoms),
            "atoms of the rules": list(rules.atoms),
            "abnormal": dict(base.abnormal),
            "variables": {name: _values(values) for name, values in base.variables.items()},
            "rules": [[r.name, r.text, r.line, r.hard, r.weight] for r in rules.rules],
            "count": _unless_infinite(base.count),
            "count of the rules": _unless_infinite(rules.count),
            "each": _unless_infinite(base.count_each),
            "exceptions": sorted(map(sorted, base.exceptions())),
            "totals": _totals(base),
            "totals of the rules": _totals(rules),
            "domains": {name: str(domain) for name, domain in base.domains.items()},
            "inputs and outputs": [list(rules.inputs), list(rules.outputs)],
            "probabilities": {name: str(each) for name, each in base.probabilities.items()},
            "labels": base.labels,
            "sentences": {rule.name: rule.say for rule in rules.rules if rule.say},
        }


def _values(values):
    """A variable's values as JSON. A `Domain` has too many to list."""
    if isinstance(values, kbc.results.Domain):
        return str(values)
    return [value if isinstance(value, int | str) else str(value) for value in values]


def _unless_infinite(count):
    try:
        return count()
    except kbc.InputError as error:
        if "infinite" not in error.message:
            raise
        return "infinite"


def _totals(base):
    """The highest total of each quantity, and the weighted count."""
    totals = {name: str(next(base.optimize(maximize=name)).value) for name in base.quantities}
    return totals | {"": str(base.weighted_count()) if base.has_literal_weights else None}
