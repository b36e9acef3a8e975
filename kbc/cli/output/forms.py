"""Describes a compiled form by its name and size, as JSON and as a phrase."""

from typing import Any

from kbc import CompiledBase
from kbc.report.text import plural


def form_fields(compiled: CompiledBase) -> dict[str, Any]:
    return {
        "form": compiled.form,
        "complete": compiled.complete,
        "members": compiled.member_count,
        "size": compiled.size,
        "preferred": compiled.preferred,
    }


def form_summary(compiled: CompiledBase) -> str:
    parts = [compiled.form if compiled.complete else f"partial {compiled.form}"]
    if compiled.preferred:
        parts[0] += f" of the preferred models (by {compiled.preferred})"
    if compiled.member_count is None:
        return ", ".join([*parts, plural(compiled.size, "node")])
    parts.append(plural(compiled.member_count, "member"))
    return ", ".join([*parts, plural(compiled.size, "literal")])
