"""Everything public has a docstring with an example, and each example runs."""

import doctest
import inspect
import pydoc
from importlib.util import find_spec
from pathlib import Path

import pytest

import kbc

# What an example needs besides kbc's own dependencies.
EXTRAS = {"pyeda": "pyeda", "symmetry(": "igraph"}


def public():
    """Each class and function, and each method and property that the classes have from kbc."""
    owners = {name: getattr(kbc, name) for name in kbc.__all__ if name != "results"}
    owners |= {name: getattr(kbc.results, name) for name in kbc.results.__all__}
    found = dict(owners)
    for owner in filter(inspect.isclass, owners.values()):
        for kind in (each for each in owner.__mro__ if each.__module__.startswith("kbc")):
            for name, member in vars(kind).items():
                is_code = inspect.isroutine(member) or isinstance(member, property)
                if is_code and not name.startswith("_"):
                    found[f"{kind.__name__}.{name}"] = member
    return found


@pytest.mark.filterwarnings("ignore:.* cannot carry :kbc.InputWarning")
@pytest.mark.parametrize("name", sorted(public()))
def test_the_example(name, folder):
    text = inspect.cleandoc(public()[name].__doc__ or "")
    assert text.partition("\n")[0].endswith("."), "it needs a summary of one line"
    names = {"kbc": kbc, "Path": Path}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert any(each.want for each in example.examples), "it needs an example that shows a result"
    code = "".join(each.source for each in example.examples)
    for sign, package in EXTRAS.items():
        if sign in code and find_spec(package) is None:
            pytest.skip(f"{package} is not installed")
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_search_finds_inherited_methods_properties_and_results():
    assert {"load", "Querying.query", "Base.atoms", "Budget.of", "Csp.decode"} <= set(public())


def test_help_shows_the_hot_path():
    fast = kbc.parse("a").compile()
    assert "entails_clause(self, literals" in pydoc.render_doc(fast, renderer=pydoc.plaintext)
    assert "DIMACS literals" in fast.entails_clause.__doc__
    assert not inspect.ismethod(fast.entails_clause)  # it is the native one, with no frame
    assert kbc.CompiledBase.entails_clause(fast, [1])
