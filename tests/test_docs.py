"""Every example in the manual and in the docstrings."""

import doctest
import re
from pathlib import Path

import numpy as np
import pytest
from oracles import run_python

pytestmark = pytest.mark.one_build

ROOT = Path(__file__).parents[1]
PAGES = [
    page
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    if b">>>" in page.read_bytes()
]


class AnyDefaultInteger(doctest.OutputChecker):
    """Reads output as it would be with a default integer of 64 bits, which the examples show.

    That of NumPy 1 on Windows has 32 bits, so it names the dtype int64 and leaves out int32.
    """

    def check_output(self, want, got, optionflags):
        if np.dtype(int).itemsize == 4:
            want, got = (re.sub(r",\s+dtype=int(32|64)", "", text) for text in (want, got))
        return super().check_output(want, got, optionflags)


def run(fw, text, name):
    text = text.replace("\n```", "\n\n```")  # a fence is no part of the output above it
    test = doctest.DocTestParser().get_doctest(text, {"fw": fw, "np": np}, name, name, 0)
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    failed, attempted = doctest.DocTestRunner(AnyDefaultInteger(), optionflags=flags).run(test)
    assert attempted, f"{name} has no example"
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(fw, page):
    run(fw, page.read_text("utf-8"), page.name)


def test_the_first_example_of_the_readme_is_a_whole_solution():
    text = (ROOT / "README.md").read_text("utf-8")
    program, given, printed = re.search(
        r"```python\n(.*?)```\s+Given `(.*?)`, it prints `(.*?)`", text, re.DOTALL
    ).groups()
    process = run_python("-c", program, input=given)
    assert (process.stdout, process.stderr) == (printed + "\n", "")


def test_docstrings(fw):
    public = [
        getattr(module, name)
        for module in (fw, fw.modular, fw.set_series, fw.subsets)
        for name in module.__all__
    ]
    methods = [value for name, value in vars(fw.Spectrum).items() if not name.startswith("_")]
    for item in [fw, *filter(callable, public), *methods]:
        run(fw, item.__doc__, getattr(item, "fget", item).__name__)
