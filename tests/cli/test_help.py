"""Help that explains choices in prose must name all that the library's tables have."""

import pytest

from kbc.api.choices import KERNELS, POLICIES


@pytest.mark.parametrize("word", [*POLICIES, *KERNELS])
def test_the_help_of_an_edit_names_every_policy_and_kernel(cli, word):
    assert word in cli("repair --help").out
