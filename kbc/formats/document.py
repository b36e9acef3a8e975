"""`Document`: a source text with its format and options, which is all that a reader needs.

A base keeps its document, so that it can be read again later, for example when a compiled file has
to explain an answer by its rules.
"""

import gc
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from kbc.arguments import whole_number
from kbc.budget import Budget
from kbc.encoding.vocabulary import Vocabulary
from kbc.errors import InputError
from kbc.formats.access import Access
from kbc.formats.loaded import Loaded
from kbc.formats.registry import KB, SHEET, Format, choose_format, is_a_sheet
from kbc.language.printer import name_text
from kbc.language.source import Source

# For each option, the kind of file that takes it, in the words of the error message.
_TAKEN_BY = {"atoms": "circuit", "colours": "graph", "hit": "sheet with --outputs"}
_NUMBERS = ("atoms", "colours")
ReaderOption = int | str | tuple[str, ...]


@dataclass(frozen=True)
class Document:
    """A text and how to read it. A pickle or a compiled file keeps the rules in this form."""

    source: Source
    format: Format = KB
    options: Mapping[str, ReaderOption] = field(default_factory=dict)

    @staticmethod
    def of(source: Source, wanted: str | None, **options: ReaderOption | None) -> "Document":
        """Find the format of a text, and check that it takes the options that are given."""
        is_sheet = options.get("outputs") and is_a_sheet(source.name, wanted)
        format = SHEET if is_sheet else choose_format(source.name, source.plain, wanted)
        return Document(replace(source, is_kb=format.is_kb), format).with_options(**options)

    def with_options(self, **options: ReaderOption | None) -> "Document":
        given = {name: value for name, value in options.items() if value is not None}
        for name, value in given.items():
            what = f"the number of {name}" if name in _NUMBERS else "a hit policy"
            if name in _NUMBERS:
                given[name] = whole_number(what, value)
            if name in _TAKEN_BY and name not in self.format.options:
                message = f"{what} can only be given for a {_TAKEN_BY[name]}"
                raise InputError(message, file=self.source.name)
        return replace(self, options={**self.options, **given})

    def read(self, budget: Budget, access: Access | None = None) -> Loaded:
        """Run the format's reader. Without `access`, the source must hold what it includes."""
        format, arguments = self.format, self._arguments()
        if format.includes:
            arguments["access"] = access
        with collector_paused():
            loaded: Loaded = format.load_reader()(self.source, budget, **arguments)
        outputs = self.options.get("outputs")
        if not isinstance(outputs, tuple) or "outputs" in format.options:
            return loaded
        vocabulary = _with_outputs(loaded.theory.vocabulary, outputs, self.source.name)
        return replace(loaded, theory=replace(loaded.theory, vocabulary=vocabulary))

    @property
    def has_features(self) -> bool:
        """Whether it is a feature model or includes one, which is told without reading it."""
        formats = (choose_format(name, text, None) for name, text in self.source.includes.items())
        return self.format.is_feature_model or any(each.is_feature_model for each in formats)

    def translated(self, budget: Budget) -> Source:
        """Return the .kb text of a format that has a `translator`."""
        source: Source = self.format.load_translator()(self.source, budget, **self._arguments())
        return source

    def _arguments(self) -> dict[str, object]:
        return {name: self.options.get(name) for name in self.format.options}


def _with_outputs(vocabulary: Vocabulary, names: Sequence[str], file: str) -> Vocabulary:
    """Replace the outputs, and fix the inputs as an `output` line does."""
    outputs: dict[str, None] = {}
    for name in names:
        number = vocabulary.find(name)
        # If a decision table's result is a list, its name stands for the atoms `name has value`.
        members = [each for each in vocabulary.outputs if each.startswith(f"{name} has ")]
        if vocabulary.is_a_variable(name):
            outputs[name] = None
        elif number is not None and number <= len(vocabulary.atoms):
            outputs[vocabulary.atoms[number - 1]] = None
        elif members:
            outputs |= dict.fromkeys(members)
        else:
            from kbc.language.sheets.names import Spellings

            message = f"the output '{name}' is no atom or variable of this base"
            known = Spellings([*vocabulary.variables, *vocabulary.numbers.coded]).nearest(name)
            hint = f"did you mean {name_text(known)}?" if known else vocabulary.suggest(name)
            raise InputError(message, file=file, hint=hint)
    if both := outputs.keys() & set(vocabulary.inputs):
        raise InputError(f"'{min(both)}' is both an input and an output", file=file)
    inputs = [vocabulary.atoms[n - 1] for x in vocabulary.inputs for n in vocabulary.atoms_of(x)]
    if abnormal := vocabulary.abnormal.keys() & set(inputs):
        message = f"the input '{min(abnormal)}' is an abnormality atom, so it cannot be fixed"
        raise InputError(message, file=file, hint="where there are outputs, the inputs are fixed")
    fixed = tuple(dict.fromkeys([*vocabulary.fixed, *inputs]))
    return replace(vocabulary, outputs=tuple(outputs), fixed=fixed)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Stop collecting garbage, since readers make millions of objects and no cycles.

    The collector belongs to the whole process, so it is left alone if there is another thread.
    """
    collecting = gc.isenabled() and threading.active_count() == 1
    if collecting:
        gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
