"""Messages that must say what has happened, and what to do next."""

import pytest

SHOP = "var size in {s, m}\nquantity price = 5 + 3*count(rack)\nfits: rack -> size = m\n"


@pytest.fixture(autouse=True)
def shop(folder):
    (folder / "shop.kb").write_text(SHOP)


def test_promote_says_what_it_replaced(cli, folder):
    (folder / "a.kb").write_text("a unless ab_R1\n!a\n")
    out = cli("promote a.kb ab_R1 --as odd").out
    assert out.startswith("Replaced the marker ab_R1 with the abnormality atom odd.\n\n")
    assert out.endswith("Nothing was written: add -o OUT.kb to keep this.\n")


def test_tidy_says_that_there_are_no_markers(cli):
    assert cli("tidy shop.kb").out == "There is nothing to tidy: the base has no markers.\n"


def test_the_log_blames_no_circuit_that_was_never_tried(cli, folder):
    (folder / "a.kb").write_text("a | b\nb -> c\n")
    log = cli("options a.kb --verbose").err
    assert "there is no circuit" in log
    assert "needs more than" not in log


def test_optimize_warns_if_no_quantity_is_named(cli, folder):
    assert "--minimize or --maximize: price" in cli("optimize shop.kb").err
    assert cli("optimize shop.kb --minimize price").err == ""
    (folder / "a.opb").write_text("min: +1 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n")
    assert cli("optimize a.opb").err == ""


@pytest.mark.parametrize("command", ["optimize --minimize price", "models"])
def test_the_rules_are_not_blamed_for_impossible_choices(cli, folder, command):
    assert cli(f"{command} shop.kb --given 'price < 5'").out.startswith("No model agrees with")
    (folder / "none.kb").write_text(f"{SHOP}rack & !rack\n")
    assert cli(f"{command} none.kb").out == "There are no models.\n"


def test_count_warns_that_defaults_inflate_it(cli, folder):
    (folder / "usual.kb").write_text(f"{SHOP}usual: size = m ~> rack\n")
    plain, once = cli("count usual.kb"), cli("count usual.kb --without-abnormal")
    assert (plain.out, "--without-abnormal" in plain.err) == ("5\n", True)
    assert (once.out, once.err, cli("count shop.kb").err) == ("3\n", "", "")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("-o shop.htm", "the extension of shop.htm names no format"),
        ("-o shop.html --to htm", "kbc writes no format 'htm'"),
        ("", "name a file to write"),
    ],
)
def test_convert_says_which_part_is_wrong(cli, flags, message):
    outcome = cli(f"convert shop.kb {flags}")
    assert (outcome.status, message in outcome.err) == (2, True)


def test_revise_says_that_a_name_is_taken(cli):
    assert "there is already a rule named 'fits'" in cli("revise shop.kb rack --name fits").err


@pytest.mark.parametrize(
    ("values", "hint"),
    [
        ("s, m, l", "shop.kb lacks the value l"),
        ("m, l", "shop.kb lacks the value l"),
        ("m", "new.kb lacks the value s"),
        ("m, s", "in different orders"),
    ],
)
def test_merge_names_the_value_that_differs(cli, folder, values, hint):
    (folder / "new.kb").write_text(f"var size in {{{values}}}\n")
    assert hint in cli("merge shop.kb new.kb").err
