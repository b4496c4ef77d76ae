"""Runs the Python examples of the README, the manual and the package's docstring."""

import doctest
import re

import evospec
import pytest
from conftest import ROOT

BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [p for p in [ROOT / "README.md", *ROOT.glob("docs/*.md")] if BLOCK.search(p.read_text())]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run(page):
    exec(
        compile("\n".join(BLOCK.findall(page.read_text())), page, "exec"), {"__name__": "__main__"}
    )


def test_the_packages_example_holds():
    outcome = doctest.testmod(evospec)
    assert outcome.attempted > 0 and outcome.failed == 0
