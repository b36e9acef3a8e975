"""A base as its rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kbc._native import Cnf
from kbc.api.base import Base, Given, formula_source
from kbc.arguments import flag, optional_number, path_of, seed_of
from kbc.budget import Budget, Timeouts
from kbc.compilation.forms import DDNNF, FORMS
from kbc.compilation.tractable import CLASSES, class_bits, class_names
from kbc.context.markers import preferred_markers, with_markers_fixed
from kbc.context.warm_solver import WarmSolver
from kbc.encoding.theory import Preference, Rule, Theory
from kbc.encoding.xag import TRUE, Xag
from kbc.errors import InputError, check_choice
from kbc.formats.files import PathLike
from kbc.formats.readers import read_theory
from kbc.language.source import Source

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from kbc.api.compiled import CompiledBase
    from kbc.api.diagnosing import Diagnosis
    from kbc.api.inferring import Inference
    from kbc.api.results import (
        Kernel,
        Marker,
        Model,
        Proof,
        Revision,
        Solution,
        Symmetry,
        Trace,
        Verification,
    )


class KnowledgeBase(Base):
    """Made by `load`, `parse` or `from_clauses`, and never changed. A SAT solver answers."""

    def __init__(self, theory: Theory) -> None:
        self._theory = theory
        self._vocabulary = theory.vocabulary
        self._has_conditionals = theory.ranks_by_specificity
        self._ranks: Mapping[int, int] | None = None  # of the defaults, by specificity
        self._solver = WarmSolver(lambda: theory.cnf)
        self._marker_literals: list[int] | None = None
        self._inferences: dict[tuple[tuple[str, ...], Preference], Inference] = {}

    def __repr__(self) -> str:
        sizes = f"{len(self.rules)} rules over {len(self.atoms)} atoms"
        return f"<KnowledgeBase {self._theory.source.name!r}: {sizes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return KnowledgeBase._of, (replace(self._theory.source, warns=False, places={}),)

    @staticmethod
    def _of(source: Source, timeout: Timeouts = None) -> KnowledgeBase:
        return KnowledgeBase(read_theory(source, Budget.of(timeout)))

    @property
    def rules(self) -> Sequence[Rule]:
        return self._theory.rules

    def classes(self, *, timeout: Timeouts = None) -> tuple[str, ...]:
        """The tractable classes that the clause form belongs to."""
        return class_names(self._theory.cnf.classes(Budget.of(timeout).stage("classifying")))

    def is_consistent(self, *, timeout: Timeouts = None) -> bool:
        return self._solver.is_possible(Xag(), TRUE, Budget.of(timeout))

    def compile(
        self,
        form: str = "auto",
        *,
        timeout: Timeouts = None,
        minimize: bool = False,
        classes: Iterable[str] | None = None,
        preferred: bool = False,
        prefer: str | None = None,
        specificity: bool = False,
        index: bool = True,
        memory: int | None = None,
        jobs: int = 1,
        executor: Executor | None = None,
        seed: int = 0,
    ) -> CompiledBase:
        """If the time runs out, or this process nears `memory` bytes, the result is partial: still
        exact, but not `complete`.

        `auto` takes at most 60 seconds unless told otherwise; a named form has no such limit.
        `minimize` is for the prime form and `classes` for the carver form, and either picks that
        form under `auto`. Without the `index`, every query goes to the form.
        A hard base is split into tasks for `jobs` threads, or for so many at a time on `executor`.

        With `preferred`, it is the models that `infer` speaks of that are compiled. Until those
        are known there is nothing exact to keep, so running out of time then raises Timeout.
        """
        from kbc.api.compiled import CompiledBase
        from kbc.compilation import compiler, espresso
        from kbc.formats.container import Contents
        from kbc.runtime.pool import Workers

        budget = Budget.of(timeout)
        check_choice("form", str(form), ("auto", *FORMS))
        minimize, memory = flag("minimize", minimize), optional_number("memory", memory, 1)
        if form == "auto" and budget.remaining == float("inf"):
            budget = budget.at_most(compiler.AUTO_SECONDS)
        form = _implied_form(form, "prime", "minimize", minimize)
        form = _implied_form(form, "carver", "classes", classes is not None)
        if minimize:
            espresso.require_espresso()
        options = compiler.Options(
            form=FORMS.get(str(form)),
            classes=class_bits(list(CLASSES) if classes is None else classes),
            minimize=minimize,
            index=flag("index", index),
            seed=seed_of(seed) % 2**64,
            workers=Workers(jobs, executor),
            memory=memory,
        )
        preference = (
            self._preference(None, prefer, specificity) if flag("preferred", preferred) else None
        )
        if preference is not None:
            from kbc.api.inferring import Inference

            inference = Inference(self, None, preference, budget)
            cnf = with_markers_fixed(inference.clauses(budget), inference.markers)
        elif prefer is not None or flag("specificity", specificity):
            raise InputError("'prefer' and 'specificity' are for compiling the preferred models")
        else:
            cnf = self._beliefs(budget)
        if self._theory.circuit and options.form is DDNNF:
            result = compiler.Compilation(compiler.adopt_circuit(cnf, self._theory.circuit), False)
        else:
            result = compiler.compile_cnf(cnf, options, budget)
        contents = Contents(
            self._theory.source,
            len(self.rules),
            self._vocabulary,
            self._markers(budget),
            result.minimized,
            result.entailer,
            preference,
            self._theory.source.places,
        )
        return CompiledBase(contents, self)

    def solve(
        self,
        given: Given = None,
        *,
        engine: str = "cdcl",
        symmetry: bool = False,
        tries: int | None = None,
        flips: int | None = None,
        sac: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Solution:
        """One model, checked against the rules. `tries` and `flips` are for `tsat` and `gsat`, and
        `sac`, singleton arc consistency, is for `mac`."""
        from kbc.api.solving import Method, solve

        symmetry, sac = flag("symmetry", symmetry), flag("sac", sac)
        method = Method(engine, symmetry, seed_of(seed), tries, flips, sac)
        return solve(self, given, method, Budget.of(timeout))

    def prove(
        self,
        formula: str,
        given: Given = None,
        *,
        system: str = "resolution",
        timeout: Timeouts = None,
    ) -> Proof:
        """By `resolution`, `cardinality`, `tableau` or `natural` deduction, or as `drat`."""
        from kbc.api.proving import prove

        return prove(self, formula, given, system, Budget.of(timeout))

    def verify(
        self, formula: str, proof: str | Proof, given: Given = None, *, timeout: Timeouts = None
    ) -> Verification:
        """Whether the text of a proof shows that the formula follows from these rules."""
        from kbc.api.proving import verify
        from kbc.api.results import Proof

        if isinstance(proof, Proof) and proof.text is not None:
            proof = proof.text
        if not isinstance(proof, str):
            raise InputError(f"expected the text of a proof, not {type(proof).__name__}")
        return verify(self, formula, given, Source("<proof>", proof), Budget.of(timeout))

    def symmetry(self, given: Given = None, *, timeout: Timeouts = None) -> Symmetry:
        from kbc.api.symmetries import symmetry_of

        return symmetry_of(self, given, Budget.of(timeout))

    def models_up_to_symmetry(
        self, given: Given = None, *, over: Iterable[str] | None = None, timeout: Timeouts = None
    ) -> Iterator[Model]:
        """One from each class of models that the symmetries take to one another."""
        from kbc.api.symmetries import representatives

        shown = self._vocabulary.shown(over)
        return representatives(self, self._facts(given), shown, Budget.of(timeout))

    def conflicts(
        self,
        given: Given = None,
        *,
        smallest: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[Rule]]:
        """The minimal inconsistent sets of soft rules. The timeout covers the whole iteration."""
        budget = Budget.of(timeout)
        return self._diagnosis(given, seed, budget).conflicts(budget, smallest)

    def fixes(
        self,
        given: Given = None,
        *,
        smallest: bool = False,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Iterator[frozenset[Rule]]:
        """The minimal sets of soft rules whose removal restores consistency."""
        budget = Budget.of(timeout)
        return self._diagnosis(given, seed, budget).fixes(budget, smallest)

    def kernel(
        self,
        given: Given = None,
        *,
        jobs: int = 1,
        executor: Executor | None = None,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Kernel:
        """The union of all conflicts, or the bounds on it that the time allowed."""
        from kbc.runtime.pool import Workers

        budget = Budget.of(timeout)
        return self._diagnosis(given, seed, budget).kernel(budget, workers=Workers(jobs, executor))

    def trace(
        self,
        given: Given = None,
        *,
        flips: int | None = None,
        tabu: int | None = None,
        weights: bool = True,
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Trace:
        """Run TSAT, and see which rules it keeps falsifying."""
        budget = Budget.of(timeout)
        return self._diagnosis(given, seed, budget).trace(budget, flips, tabu, weights)

    def revise(
        self,
        formula: str,
        *,
        name: str | None = None,
        policy: str = "full-meet",
        kernel: str = "auto",
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Revision:
        """Add a rule, weakening those that contradict it. This base stays as it is."""
        from kbc.api.revising import revise

        text = formula_source("formula", formula).text
        return revise(self, text, name, policy, kernel, seed, Budget.of(timeout))

    def repair(
        self,
        *,
        policy: str = "minimal",
        kernel: str = "auto",
        seed: int = 0,
        timeout: Timeouts = None,
    ) -> Revision:
        """Weaken rules until the rest is consistent. This base stays as it is."""
        from kbc.api.revising import revise

        return revise(self, None, None, policy, kernel, seed, Budget.of(timeout))

    def promote(self, marker: str, atom: str, *, timeout: Timeouts = None) -> KnowledgeBase:
        """The base with an ordinary abnormality atom in place of a revision marker."""
        from kbc.api.revising import promote

        return promote(self, marker, atom, Budget.of(timeout))

    def revisions(self, *, timeout: Timeouts = None) -> tuple[Marker, ...]:
        """Oldest first."""
        from kbc.api.results import Marker

        budget, weakened = Budget.of(timeout), self._theory.weakened
        hiding, hidden = self._markers(budget), self._hidden_by(self._preferred_markers(budget))
        rules = {name: tuple(self.rules[r] for r in each) for name, each in weakened.items()}
        return tuple(
            Marker(name, each, not hiding[name], hidden.intersection(each))
            for name, each in rules.items()
        )

    @property
    def text(self) -> str:
        """The base in the .kb language: for one that was read in it, exactly what was read."""
        from kbc.formats.kb import as_kb

        return as_kb(self._theory, Budget()).text

    def save(self, path: PathLike, *, timeout: Timeouts = None) -> None:
        """Write `text`, in the encoding that it was read in, all or nothing."""
        from kbc.formats.kb import write_kb

        write_kb(self._theory, path_of(path), budget=Budget.of(timeout))

    def export(
        self,
        format: str = "dimacs",
        *,
        exactly_one: str | None = None,
        via: str | None = None,
        timeout: Timeouts = None,
    ) -> str:
        """The text of a dimacs, gcnf, wcnf or opb file. Atom i is variable i."""
        from kbc.api.converting import export

        return export(self, format, exactly_one, via, Budget.of(timeout))

    def _diagnosis(self, given: Given, seed: int, budget: Budget) -> Diagnosis:
        from kbc.api.diagnosing import Diagnosis

        return Diagnosis(self, given, budget, seed)

    def _hidden(self, given: Given, budget: Budget) -> frozenset[Rule]:
        xag = Xag()
        facts = self._read_given(xag, given, budget, free_markers=True)
        if not self._solver.is_possible(xag, facts, budget):
            return frozenset()
        return self._hidden_by(self._markers_given(xag, facts, budget))

    def _hidden_by(self, markers: Sequence[int]) -> frozenset[Rule]:
        """`markers` has a literal for each."""
        pairs = zip(self._vocabulary.markers, markers, strict=True)
        hiding = (name for name, literal in pairs if literal > 0)
        return frozenset(self.rules[r] for name in hiding for r in self._theory.weakened[name])

    def _is_possible(self, xag: Xag, wire: int, budget: Budget) -> bool:
        wire = xag.all_of([*self._preferred_markers(budget), wire])
        return self._solver.is_possible(xag, wire, budget)

    def _markers(self, budget: Budget) -> Mapping[str, bool]:
        pairs = zip(self._vocabulary.markers, self._preferred_markers(budget), strict=True)
        return {name: literal > 0 for name, literal in pairs}

    def _beliefs(self, budget: Budget) -> Cnf:
        return with_markers_fixed(self._theory.cnf, self._preferred_markers(budget))

    def _preferred_markers(self, budget: Budget) -> list[int]:
        if self._marker_literals is None:
            self._marker_literals = self._markers_given(Xag(), TRUE, budget)
        return self._marker_literals

    def _markers_given(self, xag: Xag, facts: int, budget: Budget) -> list[int]:
        def is_possible(literals: list[int]) -> bool:
            return self._solver.is_possible(xag, xag.all_of([facts, *literals]), budget)

        return preferred_markers(
            is_possible, range(len(self.atoms) + 1, self._theory.cnf.atoms + 1)
        )

    def _rules(self, budget: Budget) -> KnowledgeBase:
        return self

    @contextmanager
    def _inference(
        self, given: Given, preference: Preference, budget: Budget
    ) -> Iterator[Inference]:
        """The last one is kept, since it has learned. It is out of the cache while in use."""
        from kbc.api.inferring import Inference

        texts = self._facts(given)
        inference = self._inferences.pop((texts, preference), None)
        inference = inference or Inference(self, texts, preference, budget)
        yield inference
        self._inferences = {(texts, preference): inference}


def _implied_form(form: str, implied: str, option: str, is_set: bool) -> str:
    if is_set and form not in ("auto", implied):
        raise InputError(f"'{option}' is for the {implied} form, not for {form}")
    return implied if is_set else form
