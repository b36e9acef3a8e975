"""Parses .kb text together with the files that it names: its includes and its tables.

Files are read once, when a base is loaded, and only through an `Access`. The source then holds
their texts, so a revision, a pickle or a compiled file never goes back to the file system.
"""

import re

from kbc.budget import Budget
from kbc.errors import Faults
from kbc.formats.access import Access
from kbc.formats.files import suffix_of
from kbc.formats.foreign import check_included
from kbc.formats.loader import Loader, held_text, linked
from kbc.formats.registry import BENCH, choose_format
from kbc.language.blocks import Located, parse_in_blocks
from kbc.language.parser import parse_statements
from kbc.language.source import Source, sheet_label
from kbc.language.syntax import Atom, Declaration, SheetUse


def parse_with_includes(
    top: Source,
    budget: Budget,
    access: Access | None = None,
    faults: Faults | None = None,
    in_blocks: bool = True,
) -> tuple[Source, list[Located]]:
    """Parse a text, with each file's statements in place of the first `include` that names it.

    The source that is returned with them holds the included texts. Without `access`, `top` must
    hold those already. With `faults`, statements that do not parse are noted there and left out.
    With `in_blocks`, runs of ground rules come as `Block`s, which have no syntax trees.
    """
    parse = parse_in_blocks if in_blocks else parse_statements
    loader = Loader(top, access) if access else None
    statements: list[Located] = []
    seen = {top.name}
    model = None  # the name of the included feature model, once there is one
    path = [(top, iter(parse(top, budget, faults)))]
    while path:
        source, rest = path[-1]
        for statement in rest:
            use = getattr(statement, "sheet", None)
            if use is not None:
                _attach_sheet(top, source, use, loader)
            if not (isinstance(statement, Declaration) and statement.word == "include"):
                statements.append((source, statement))
                continue
            (target,) = statement.names
            assert isinstance(target, Atom)
            name = loader.fetch(source, target, None) if loader else held_text(top, source, target)
            if any(name == open_source.name for open_source, _ in path):
                raise source.error(target.offset, f"{name} includes itself", "break the cycle")
            if name is not None and name not in seen:
                seen.add(name)
                text = (loader.texts if loader else top.includes)[name]
                if is_a_model(top, name, text):
                    from kbc.formats.features.including import model_statements

                    if model is not None:
                        message = f"this base already includes the feature model {model}"
                        hint = "a base has one tree; join the two with UVL's `imports`"
                        raise source.error(target.offset, message, hint)
                    model = name
                    statements += model_statements(top, name, text, loader, budget)
                    continue
                inner = included(top, name, text, budget)
                check_included(source, target.offset, inner)
                path.append((inner, iter(parse(inner, budget, faults))))
                break
        else:
            path.pop()
    if model is not None:
        from kbc.formats.features.including import refuse_clashes, without_replaced_attributes

        refuse_clashes(statements)
        statements = without_replaced_attributes(statements)
    completed = loader.completed() if loader else top
    return completed, statements


def is_a_model(top: Source, name: str, text: str) -> bool:
    """Tell whether an included file is a feature model. The first releases read one as .kb text."""
    return top.reading >= 3 and choose_format(name, text, None).is_feature_model


def included(top: Source, name: str, text: str, budget: Budget) -> Source:
    """Return the .kb text that an included file stands for. Only a netlist is translated."""
    if suffix_of(name) in BENCH.suffixes and re.search(BENCH.signature, text):
        from kbc.formats.iscas import netlist_as_kb

        text = netlist_as_kb(top.inner(name, text, is_kb=False), budget)
    return top.inner(name, text, is_kb=True)


def _attach_sheet(top: Source, source: Source, use: SheetUse, loader: Loader | None) -> None:
    wanted = use.name.name if use.name else ""
    if loader:
        file = loader.fetch(source, use.path, wanted)
    else:
        file = linked(top, source.name, use.path.name) or ""
    use.sheet = (loader.sheets if loader else top.sheets).get(file, {}).get(wanted)
    use.label = sheet_label(file, wanted)
    if use.sheet is None:
        raise source.error(use.path.offset, "the base does not hold the text of this table")
