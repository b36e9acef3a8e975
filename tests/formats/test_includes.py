"""Which files a text may read, and that they are not read again after loading."""

import os
import pickle
import shutil
import traceback
from pathlib import Path

import pytest

import kbc


@pytest.fixture(autouse=True)
def files(folder):
    (folder / "rules/deep").mkdir(parents=True)
    (folder / "rules-private").mkdir()
    (folder / "rules/part.kb").write_text("part: a -> b\n")
    (folder / "rules/deep/more.kb").write_text('include "../part.kb"\nmore: b -> c\n')
    (folder / "part.kb").write_text("wrong: !a\n")
    (folder / "rules-private/secret.kb").write_text("secret\n")


def test_parse_follows_with_a_warning():
    with pytest.warns(kbc.InputWarning, match="includes="):
        assert kbc.parse('include "rules/part.kb"').atoms == ("a", "b")
    assert kbc.parse('include "rules/part.kb"', includes=True).atoms == ("a", "b")


@pytest.mark.filterwarnings("ignore::kbc.InputWarning")
@pytest.mark.parametrize(
    "content",
    [
        b"password = hunter2 !",
        b"a\nhunter2 hunter2\nhunter2 + 1",
        b"PASSWORD=hunter2\0HOME=/home/someone/else",
        b"hunter2\x81",
        b'include "hunter2"',
        b"hunter2: a\nhunter2: b",
        b"<<<<<<< hunter2",
        b"var x in {hunter2, b}",
    ],
)
def test_parse_quotes_nothing_of_a_file(folder, content):
    (folder / "private").write_bytes(content)
    text = 'include "private"\nx = other'
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(text)
    error = caught.value
    everything = [traceback.format_exception(error), error.__context__, vars(error)]
    assert "hunter2" not in repr([*everything, *map(vars, error.others)])
    with pytest.raises(kbc.InputError) as caught:
        kbc.parse(text, includes=True)
    assert "hunter2" in repr([str(caught.value), caught.value.text])


def test_no_includes(folder):
    (folder / "top.kb").write_text('include "part.kb"')
    for read in (lambda **k: kbc.load("top.kb", **k), lambda **k: kbc.parse('include "nil"', **k)):
        with pytest.raises(kbc.InputError, match=":1:9: `include` is not allowed"):
            read(includes=False)


@pytest.mark.parametrize(
    "path",
    ["../part.kb", "../missing.kb", "../rules-private/secret.kb", "out.kb", "up/part.kb", "/"],
)
def test_a_folder_may_not_be_left(folder, path):
    (folder / "rules/out.kb").symlink_to("../part.kb")
    (folder / "rules/up").symlink_to("..")
    (folder / "rules/top.kb").write_text(f'include "{path}"')
    with pytest.raises(kbc.InputError, match="outside the folder"):
        kbc.load("rules/top.kb", includes="rules")
    with pytest.raises(kbc.InputError, match="outside the folder"):
        kbc.parse('include "top.kb"', includes=Path("rules"))


@pytest.mark.parametrize("path", ["deep/more.kb", "rules/deep/more.kb"])
def test_inside_the_folder(path):
    base = kbc.parse(f'include "{path}"', includes="rules")
    assert [rule.name for rule in base.rules] == ["part", "more"]


@pytest.mark.parametrize("path", ["pipe", "rules", os.devnull])
def test_only_regular_files(path):
    os.mkfifo("pipe")
    with pytest.raises(kbc.InputError, match="not a regular file"):
        kbc.parse(f'include "{path}"', includes=True)


def test_a_parent_behind_a_symbolic_link(cli, folder):
    (folder / "link").symlink_to("rules/deep")
    (folder / "elsewhere").mkdir()
    (folder / "top.kb").write_text('include "link/more.kb"\ninclude "rules/part.kb"\n')
    assert cli("revise link/more.kb a -o elsewhere/one.kb").status == 0
    assert cli("revise top.kb a -o link/two.kb").status == 0
    for name in ("link/more.kb", "top.kb", "elsewhere/one.kb", "link/two.kb"):
        assert [rule.name for rule in kbc.load(name).rules][:2] == ["part", "more"]
    assert "include" in (folder / "elsewhere/one.kb").read_text()


@pytest.mark.parametrize("way", ["pickle", "compiled pickle", "file"])
def test_a_copy_never_goes_back_to_the_files(folder, way):
    (folder / "alias").symlink_to("rules")
    (folder / "top.kb").write_text('include "rules/deep/more.kb"\ninclude "alias/part.kb"\n')
    base = kbc.load("top.kb")
    base.compile().save("top.kbc")
    data = pickle.dumps(base if way == "pickle" else base.compile())
    (folder / "alias").unlink()
    (folder / "alias").mkdir()
    for name in ("alias/part.kb", "rules/part.kb"):
        (folder / name).write_text("planted")
    copy = kbc.load("top.kbc", includes=False) if way == "file" else pickle.loads(data)
    rules = getattr(copy, "base", copy)
    rules.save("saved.kb")
    for each in (rules, rules.revise("a").base, kbc.merge([copy]).base, kbc.load("saved.kb")):
        assert each.atoms == ("a", "b", "c")
    assert rules.prove("a -> c")


def test_a_changed_source_is_warned_about(cli, folder):
    (folder / "out").mkdir()
    assert cli("compile rules/deep/more.kb -o out/a.kbc").err == cli("count out/a.kbc").err == ""
    (folder / "rules/part.kb").write_bytes(b"part: a -> b\r\n")
    assert cli("count out/a.kbc").err == ""
    (folder / "rules/part.kb").write_text("part: a\n")
    outcome = cli("count out/a.kbc")
    assert (outcome.out, "rules/part.kb has changed" in outcome.err) == ("4\n", True)

    (folder / "moved").mkdir()
    for name in ("out", "rules"):
        shutil.move(name, "moved")
    assert "rules/part.kb has changed" in cli("count moved/out/a.kbc").err
    kbc.load("moved/out/a.kbc", includes=False)
    kbc.load("moved/out/a.kbc", includes="moved/out")
    shutil.rmtree("moved/rules")
    assert cli("count moved/out/a.kbc").err == ""


def test_a_revision_is_not_compared_with_the_file_that_it_came_from():
    kbc.load("part.kb").revise("a").base.compile().save("a.kbc")
    kbc.parse("a", name="part.kb").compile().save("b.kbc")
    assert kbc.load("a.kbc").count() == kbc.load("b.kbc").count() == 1


def test_files_of_the_first_release(cli, folder):
    release = Path(__file__).parents[1] / "released/0.1.0"
    shutil.copy(release / "stored/van.kbc", folder)
    shutil.copy(release / "inputs/van.kb", folder)
    assert cli("count van.kbc").err == ""
    (folder / "van.kb").write_text("a")
    assert "van.kb has changed" in cli("count van.kbc").err
    assert "an earlier kbc misread this" in cli(f"info {release}/stored/misread-keyword.kbc").err
