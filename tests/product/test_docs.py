"""The manual is true, and leaves nothing public out."""

import re

import pytest

import pricecycle
import qcasm
from tests.support.public import commands
from tests.support.reference import ROOT

PAGES = {
    path: path.read_text(encoding="utf-8")
    for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
}
PYTHON = PAGES[ROOT / "docs" / "python.md"]


@pytest.mark.parametrize(
    "example", re.findall(r"```python\n(.*?)```", PYTHON, re.DOTALL), ids=lambda _: "example"
)
def test_python_examples_print_what_their_comments_say(example, capsys):
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)", example, re.M)


def test_every_public_name_is_documented():
    names = [*pricecycle.__all__, *qcasm.__all__]
    assert [name for name in names if not re.search(rf"`{name}[`(]", PYTHON)] == []


def test_every_command_and_option_is_documented():
    found = dict(commands())
    listed, manual = PAGES[ROOT / "docs" / "commands.md"], "".join(PAGES.values())
    assert [name for name in found if not re.search(rf"`{name}[` ]", listed)] == []
    options = {name for command in found.values() for each in command.params for name in each.opts}
    assert [o for o in options if o[0] == "-" and not re.search(rf"{o}(?![\w-])", manual)] == []


def test_links_lead_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            target = (page.parent / file).resolve() if file else page
            assert target.exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.M)
                anchors = [re.sub(r"[^\w -]", "", words).replace(" ", "-") for words in headings]
                assert anchor in anchors, (page, file, anchor)
