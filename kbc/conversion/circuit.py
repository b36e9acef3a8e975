"""Saves a base as a d-DNNF file, in the dialect of c2d or d4, for other reasoners.

The circuit is the one that kbc counts on, and is compiled first if the base has none.
"""

import warnings

from kbc.budget import Budget
from kbc.context.context import Context
from kbc.context.view import exported
from kbc.conversion.losses import warn_of_losses
from kbc.errors import InputWarning, check_choice
from kbc.formats.files import check_writable, write_text
from kbc.formats.nnf.writer import nnf_text
from kbc.formats.registry import Subject, writers_of
from kbc.planning.cache import shared_counter


def save_nnf(context: Context, path: str, dialect: str, budget: Budget) -> None:
    writers = writers_of(Subject.CIRCUIT)
    check_choice("dialect", dialect, writers)
    check_writable(path)
    context = exported(context, budget)
    counter = shared_counter(context, budget)
    text, stated = nnf_text(counter.reduction, counter.native.table(), dialect, budget)
    warn_of_losses("a circuit", writers[dialect].carries, context)
    atoms = len(context.vocabulary.atoms)
    if stated < atoms:
        message = (
            f"{dialect}'s format cannot carry the number of atoms; read it with --atoms {atoms}"
        )
        warnings.warn(InputWarning(message), stacklevel=3)
    write_text(path, text)
