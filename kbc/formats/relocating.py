"""Prepares .kb text that names other files for being saved in another folder.

Paths in the text are relative to its file, so `saved_at` rewrites them for the new place. If the
other files are not on this machine, `inlined` makes one self-contained text instead: it pastes in
the included files, and writes out tables and feature models as plain rules.
"""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kbc.budget import Budget
from kbc.errors import InputError
from kbc.formats.files import PathLike
from kbc.formats.includes import included, is_a_model, parse_with_includes
from kbc.formats.loader import linked
from kbc.formats.registry import UVL
from kbc.language import rewriting
from kbc.language.blocks import Located
from kbc.language.ground_program import Program
from kbc.language.printer import name_text, quoted
from kbc.language.program import ground
from kbc.language.quantities import quantity_text
from kbc.language.source import Source
from kbc.language.syntax import Declaration, RuleStatement


def saved_at(source: Source, path: PathLike) -> Source:
    """Return the source to save at `path`, with its paths still meaning the same files.

    If any of those files is not at hand, their contents are written into the text instead.
    """
    if not (source.includes or source.sheets):
        return source
    places = [source.places.get(name, "") for name in (*source.includes, *source.sheets)]
    if os.path.realpath(path) in places:
        raise InputError("the base includes this file", file=os.fspath(path), hint="name another")
    if not all(map(os.path.isfile, places)):
        return inlined(source)
    folder = os.path.realpath(os.path.dirname(path))
    edits = []
    for written, edit in rewriting.path_edits(source):
        place = source.places[source.links[source.name][written]]
        if os.path.realpath(os.path.join(folder, written.replace("\\", "/"))) != place:
            edits.append(edit._replace(text=quoted(_path_to(source, written, place, folder))))
    return replace(source, text=rewriting.apply(source.text, edits))


def _path_to(source: Source, written: str, place: str, folder: str) -> str:
    """Return a path from `folder` to `place`, by the user's symbolic links if they lead there."""
    path = os.path.relpath(source.links[source.name][written], folder)
    leads_there = os.path.realpath(os.path.join(folder, path)) == place
    return path if leads_there else os.path.relpath(place, folder)


def inlined(top: Source) -> Source:
    """Make one text, with each included file in place of the first statement that names it."""
    models = _model_texts(top)
    top = _without_sheets(top) if top.sheets else top
    seen = set()
    pieces = []
    pending: list[str | Source] = [top]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            pieces.append(item)
        elif item.name not in seen:
            seen.add(item.name)
            parts: list[str | Source] = []
            done = 0
            for path, statement in rewriting.include_edits(item):
                name = linked(top, item.name, path)
                parts.append(item.text[done : statement.start])
                if name in models:
                    parts += [models[name], "\n"]
                elif name is not None:
                    parts += [included(top, name, top.includes[name], Budget()), "\n"]
                done = statement.end
            pending += reversed([*parts, item.text[done:]])
    return replace(top, text="".join(pieces), includes={}, links={}, places={})


def _model_texts(top: Source) -> dict[str, Source]:
    """Write an included feature model as .kb text, by the name of its file."""
    if not any(is_a_model(top, name, text) for name, text in top.includes.items()):
        return {}

    _, statements = parse_with_includes(replace(top, warns=False), Budget())
    return {text.name: text for text in _as_plain_rules(statements, Budget())}


def _without_sheets(top: Source) -> Source:
    """Write out the rules of each table, and the sums and the labels that are read from one."""
    _, statements = parse_with_includes(replace(top, warns=False), Budget())
    program = ground(statements, Budget(), is_limited=False)
    _write_decision_tables(top, statements, program)
    edits = defaultdict(list)
    for source, statement in statements:
        if isinstance(statement, RuleStatement) and statement.sheet:
            prefix = _attributes(statement)
            rules = statement.sheet.rules
            lines = [f"{prefix}{name_text(n)}: {text}" if n else prefix + text for n, text in rules]
        elif isinstance(statement, Declaration) and statement.sheet:
            names = [getattr(name, "name", "") for name in statement.names]
            lines = [text for _, text in statement.sheet.rules] or [
                quantity_text(name, program.quantities[name], program.variables, name_text)
                for name in names
            ]
        else:
            continue
        text = "\n".join(lines).replace("\n", rewriting.line_end_of(source.text))
        edits[source.name].append(rewriting.Edit(statement.start, statement.end, text))
    includes = {name: rewriting.apply(text, edits[name]) for name, text in top.includes.items()}
    return replace(
        top, text=rewriting.apply(top.text, edits[top.name]), includes=includes, sheets={}
    )


def _write_decision_tables(top: Source, statements: list[Located], program: Program) -> None:
    """Give the statement of each decision table its rules, as grounding does for other tables."""
    if not program.tables:
        return
    from kbc.encoding.naming import vocabulary_of
    from kbc.formats.kb.tables import AS_PLAIN_RULES, written_out

    replace(top, warns=True).warn(1, AS_PLAIN_RULES)
    vocabulary, names = vocabulary_of(program, top.wishes, Budget()), list(program.rules)
    uses = (getattr(statement, "sheet", None) for _, statement in statements)
    for use, own in zip((use for use in uses if use and use.decides), program.tables, strict=True):
        pairs = zip(own.rules, written_out(own.table, vocabulary, Budget()), strict=True)
        use.rules = [("" if names[n] == f"#{n + 1}" else names[n], text) for n, text in pairs]


def _attributes(statement: RuleStatement) -> str:
    words = ["hard"] if statement.hard else []
    words += [f"weight {statement.weight}"] if statement.weight != 1 else []
    words += [f"say {quoted(statement.say.text)}"] if statement.say else []
    words += [f"allow {kind}" for kind in sorted(statement.allowed)]
    return f"[{', '.join(words)}] " if words else ""


def _as_plain_rules(statements: Sequence[Located], budget: Budget) -> Iterator[Source]:
    """Yield the included feature model, if there is one, as .kb text."""
    from kbc.formats.features.including import included_models
    from kbc.formats.features.rules import from_model
    from kbc.formats.kb.writer import translated

    kept = {
        getattr(statement.names[0], "name", "")
        for source, statement in statements
        if isinstance(statement, Declaration) and statement.word == "quantity" and not source.is_kb
    }
    for source, model in included_models(statements):
        replace(source, warns=True).warn(1, "this model becomes plain rules, without its tree")
        loaded = from_model(source, model, budget)
        vocabulary = loaded.theory.vocabulary
        sums = {name: total for name, total in vocabulary.quantities.items() if name in kept}
        theory = replace(loaded.theory, vocabulary=replace(vocabulary, quantities=sums))
        yield translated(replace(loaded, theory=theory), UVL, budget)
