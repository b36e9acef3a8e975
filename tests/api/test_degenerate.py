import pickle

import pytest

import kbc
from tests.degenerate import every_degenerate_base
from tests.logic import FORMS


def check_answers(base, atoms, models):
    assert len(base.atoms) == atoms
    assert base.is_consistent() == (models > 0)
    assert base.count() == models
    assert base.count("false") == 0
    assert len(list(base.models())) == models
    assert len(base.sample(1)) == (base.backbone() is not None) == (models > 0)
    assert base.count(over=[]) == (models > 0)
    assert base.query("true") == ("entailed" if models else "inconsistent")
    assert base.query("false") == ("refuted" if models else "inconsistent")
    assert base.entails("false") == (models == 0)
    for prefer in ("subset", "cardinality"):
        assert base.infer("true", prefer=prefer, specificity=True) == base.query("true")
        assert list(base.exceptions(prefer=prefer)) == [frozenset()] * (models > 0)
    for atom, count in base.count_each().items():
        assert base.count(atom) == count
        assert base.entails(atom) == (count == models)
        assert base.entails(f"!{atom}") == (count == 0)


@every_degenerate_base
def test_plain(text, atoms, models):
    check_answers(pickle.loads(pickle.dumps(kbc.parse(text))), atoms, models)


@every_degenerate_base
@pytest.mark.parametrize("form", [*FORMS, "auto"])
@pytest.mark.parametrize("index", [True, False])
def test_compiled(text, atoms, models, form, index):
    fast = pickle.loads(pickle.dumps(kbc.parse(text).compile(form, index=index)))
    check_answers(fast, atoms, models)
    assert fast.complete
    assert bool(list(fast.members())) == (models > 0)
    assert fast.count_assuming([]) == models
    assert fast.entails_clause([]) == (models == 0)
    assert list(fast.entails_clauses([[], [0]])) == [models == 0] * 2


@every_degenerate_base
def test_diagnosis_and_revision(text, atoms, models):
    base = kbc.parse(text)
    for smallest in (False, True):
        conflicts, fixes = (
            list(base.conflicts(smallest=smallest)),
            list(base.fixes(smallest=smallest)),
        )
        assert (conflicts == []) == (fixes == [frozenset()]) == (models > 0)
        assert base.kernel().rules == frozenset().union(*conflicts) == frozenset().union(*fixes)
    assert base.trace(flips=100).found_model == (models > 0)
    assert bool(base.explain("false").because) == (models == 0)
    assert kbc.parse(base.text, "kb").count() == models
    for policy in ("full-meet", "minimal", "widtio"):
        for kernel in ("auto", "trace"):
            options = {"policy": policy, "kernel": kernel}
            for step in (
                base.repair(**options),
                base.revise("true", **options),
                kbc.merge([base, base], ranked=True, **options),
            ):
                assert step.base.is_consistent()
                assert step.severe == (models == 0)


@every_degenerate_base
@pytest.mark.parametrize("output", ["", "--json"])
def test_commands(cli, folder, text, atoms, models, output):
    (folder / "base").write_text(text)
    no = int(models == 0)
    assert cli(f"compile base -o base.kbc {output}").status == 0
    assert cli(f"show base.kbc {output}").status == 0
    for file in ("base", "base.kbc"):
        assert cli(f"check {file} {output}").status == no
        assert cli(f"query {file} true {output}").status == no
        assert cli(f"query {file} true --why {output}").status == no
        assert cli(f"infer {file} true --why {output}").status == no
        assert cli(f"exceptions {file} {output}").status == no
        assert cli(f"compile {file} -o best.kbc --preferred {output}").status == 0
        assert cli(f"backbone {file} {output}").status == no
        assert cli(f"models {file} {output}").status == 0
        assert cli(f"diagnose {file} {output}").status == no
        assert cli(f"trace {file} --flips 100 {output}").status == 0
        assert cli(f"repair {file} {output}").status == 0
        assert cli(f"merge {file} {file} -o merged.kb {output}").status == 0
        assert cli(f"info {file} {output}").status == 0
        assert str(models) in cli(f"count {file} --each {output}").out
    assert cli("info base.kbc --json").json["atom_count"] == atoms
