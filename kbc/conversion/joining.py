"""Joins ES modules into one, so that a JavaScript file can stand alone without a bundler.

This is meant for kbc's own scripts. It accepts only these forms, each at the start of a line:
`import { a, b } from "./x.js";`, `import a from "./x.js";`, `export default`, and `export` before a
declaration of one name.
"""

import re
from collections.abc import Callable
from graphlib import TopologicalSorter

_IMPORT = re.compile(r'^import (?:\{([\w$,\s]*)\}|([\w$]+)) from "\./([\w.-]+)";$', re.MULTILINE)
_EXPORT = re.compile(
    r"^export (?=(?:const|class|(?:async )?function\*?) ([\w$]+)|default )(default )?", re.MULTILINE
)
_LEFT_OVER = re.compile(r"^(?:import|export|var)\b.*", re.MULTILINE)


def joined(entry: str, read: Callable[[str], str]) -> str:
    """Return one module that runs the file `entry` and what it imports, and has its default export.

    `read` gives the text of a file by its name. Each file becomes a block, and so keeps its own
    scope. The result can be joined with other files in its turn. Raise ValueError for a cycle, for
    a name that is not exported, and for any other form of import or export.
    """
    texts, pending = dict[str, str](), [entry]
    while pending:
        name = pending.pop()
        if name not in texts:
            texts[name] = read(name)
            pending += _imported(texts[name])
    order = list(TopologicalSorter({n: _imported(t) for n, t in texts.items()}).static_order())
    # This object holds the exports of every file. No file may have another use for its name.
    table = "exportsOf"
    while any(table in text for text in texts.values()):
        table += "_"
    exports = {name: [m[1] or "default" for m in _EXPORT.finditer(texts[name])] for name in order}
    parts = [f"const {table} = {{}};", *(_block(n, texts[n], exports, table) for n in order)]
    if "default" in exports[entry]:
        parts.append(f'export default {table}["{entry}"].default;')
    return "\n\n".join(parts) + "\n"


def _imported(text: str) -> list[str]:
    return [match[3] for match in _IMPORT.finditer(text)]


def _block(name: str, text: str, exports: dict[str, list[str]], table: str) -> str:
    """Rewrite one file as a block that takes its imports from `table` and adds its exports."""

    def taken(match: re.Match[str]) -> str:
        names = ["default"] if match[2] else [n.strip() for n in match[1].split(",") if n.strip()]
        if missing := [each for each in names if each not in exports[match[3]]]:
            raise ValueError(f"{name} imports {missing[0]}, which {match[3]} does not export")
        pattern = f"default: {match[2]}" if match[2] else ", ".join(names)
        return f'const {{ {pattern} }} = {table}["{match[3]}"];'

    own = f'{table}["{name}"]'
    body = _EXPORT.sub(lambda m: f"{own}.default = " if m[2] else "", _IMPORT.sub(taken, text))
    if other := _LEFT_OVER.search(body):
        raise ValueError(f"{name} cannot be joined with other files: {other[0]}")
    named = ", ".join(each for each in exports[name] if each != "default")
    last = f"Object.assign({own}, {{ {named} }});\n" if named else ""
    return f"{own} = {{}};\n{{\n{body.rstrip()}\n{last}}}"
