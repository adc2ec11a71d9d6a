import re
from pathlib import Path

import monoscat as ms


def test_the_reference_lists_every_public_name_once():
    page = (Path(__file__).parents[1] / "docs/api.md").read_text()
    assert sorted(re.findall(r"^::: .*\.(\w+)$", page, re.MULTILINE)) == sorted(ms.__all__)
