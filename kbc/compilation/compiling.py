"""Compiles a base: from the context of its rules to the context of its compiled form.

This is the layer that the API calls. It checks the choice of form, runs `compiler.py` on the
clauses, and packs the result with the names and the text into the contents of a .kbc file.
"""

from kbc._native import Cnf
from kbc.budget import Budget
from kbc.compilation import compiler, espresso
from kbc.compilation.compiler import Compilation, CompileSettings
from kbc.compilation.forms import CARVER, DDNNF, FORMS, PRIME, Form
from kbc.context.compiled import CompiledContext
from kbc.context.context import RankCache, RuleContext
from kbc.encoding.theory import Preference
from kbc.errors import InputError, check_choice
from kbc.formats.container import Contents

AUTO = "auto"


def chosen_form(name: str, minimize: bool, has_classes: bool) -> Form | None:
    """Return the form that is named, or that an option implies. None leaves the choice open."""
    check_choice("form", name, (AUTO, *FORMS))
    form = FORMS.get(name)
    for option, is_set, implied in (
        ("minimize", minimize, PRIME),
        ("classes", has_classes, CARVER),
    ):
        if is_set and form is not None and form is not implied:
            raise InputError(f"'{option}' is for the {implied.name} form, not for {form.name}")
        if is_set:
            form = implied
    if minimize:
        espresso.require_espresso()
    return form


def allowed_time(name: str, budget: Budget) -> Budget:
    """Give `auto` a limit of its own, unless the caller has set one."""
    if name == AUTO and budget.remaining == float("inf"):
        return budget.at_most(compiler.AUTO_SECONDS)
    return budget


def compile_rules(
    context: RuleContext,
    cnf: Cnf,
    preference: Preference | None,
    settings: CompileSettings,
    budget: Budget,
) -> CompiledContext:
    """Compile `cnf`, which has the beliefs as its models, or those that `preference` prefers."""
    table = context.loaded.ddnnf
    if table and settings.form is DDNNF:
        result = Compilation(compiler.adopt_circuit(cnf, table), minimized=False)
    else:
        classes = _classes(context, budget) if preference else ()
        result = compiler.compile_cnf(cnf, settings, budget, context.vocabulary.bit_order, classes)
    contents = Contents(
        context.document,
        len(context.theory.rules),
        context.vocabulary,
        context.markers(budget),
        result.minimized,
        result.entailer,
        preference,
        context.document.source.places,
        ranks=context.kept(RankCache).by_name if _is_ranked(context, preference) else None,
    )
    return CompiledContext(contents, context)


def _classes(context: RuleContext, budget: Budget) -> list[int]:
    """Return the classes of a taxonomy from the top down, or none if the base is not one."""
    from kbc.compilation.taxonomies import classes_in_order

    vocabulary = context.vocabulary
    fixed = vocabulary.numbers_of(a for a in vocabulary.fixed if a not in vocabulary.owners)
    return classes_in_order(context.theory.cnf, fixed, budget)


def _is_ranked(context: RuleContext, preference: Preference | None) -> bool:
    """Tell whether compiling needed the ranks of the defaults, which the file then stores.

    Ranks that an earlier question happened to compute are not stored, so that the same rules always
    give the same file.
    """
    if preference is None:
        return False
    has_conditionals = context.document.format.has_conditionals
    return preference.specificity or preference.semantics.drops_defaults or has_conditionals
