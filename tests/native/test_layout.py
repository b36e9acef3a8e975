"""The includes of the C++ folders point one way."""

import re
from collections import Counter
from pathlib import Path

NATIVE = Path(__file__).parents[2] / "kbc" / "_native"


def folders():
    return re.search(r"set\(folders ([^)]+)\)", (NATIVE / "CMakeLists.txt").read_text())[1].split()


def misplaced(order, files):
    """Each file that is in no listed folder, or that includes from a later one."""
    rank = {folder: place for place, folder in enumerate(order)}
    for name, text in files.items():
        own = rank.get(name.rpartition("/")[0])
        if own is None:
            yield f"{name} is in no listed folder"
            continue
        for header in re.findall(r'#\s*include\s*"([^"]+)"', text):
            if header not in files or rank.get(header.rpartition("/")[0], own + 1) > own:
                yield f"{name} includes {header}"
        if own != rank["python"] and re.search(r"#\s*include\s*<(nanobind/|Python\.h)", text):
            yield f"{name} knows of Python"


def test_each_folder_includes_only_those_before_it():
    files = {p.relative_to(NATIVE).as_posix(): p.read_text() for p in NATIVE.rglob("*.[ch]pp")}
    assert {name.rpartition("/")[0] for name in files} == set(folders())
    assert list(misplaced(folders(), files)) == []


def test_the_check_notices_each_fault():
    files = {
        "low/a.hpp": '#include "high/b.hpp"\n#include <nanobind/nanobind.h>',
        "high/b.hpp": '#include "low/a.hpp"\n#include "../low/a.hpp"',
        "stray.cpp": "",
    }
    assert list(misplaced(["low", "high", "python"], files)) == [
        "low/a.hpp includes high/b.hpp",
        "low/a.hpp knows of Python",
        "high/b.hpp includes ../low/a.hpp",
        "stray.cpp is in no listed folder",
    ]


def test_no_two_types_share_a_name():
    """The linker would keep the inline members of just one, without a word."""
    names = Counter()
    for path in NATIVE.rglob("*.[ch]pp"):
        visible = re.sub(r"namespace \{.*?\}  // namespace\n", "", path.read_text(), flags=re.S)
        names.update(re.findall(r"^(?:class|struct|enum class) (\w+)[ :][^;\n]*\{", visible, re.M))
    assert "Solver" in names
    assert [name for name, count in names.items() if count > 1] == []
