"""The examples in the README and the docs give what they show."""

import doctest
import re
from pathlib import Path

import pytest
from references import near

from queuecli import limits
from queuecli.laws.catalogue import LAWS
from queuecli.questions.catalogue import method_tables

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def words(text, convert):
    def read(word):
        try:
            return convert(float(word))
        except ValueError:
            return word

    return [read(word) for word in re.split(r"[\s,─]+", text) if word]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if re.search("```(console|pycon)", page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
def test_examples(cli, page):
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        if named := re.match(r"# (\S+\.(?:yaml|csv))\n", block):
            Path(named[1]).write_text(block[named.end() :])
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(block, {}, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        elif kind == "console":
            for line, shown in re.findall(
                r"^\$ queuecli (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE
            ):
                result = cli(line)
                expected = words(
                    shown.removesuffix("...\n"), lambda number: near(number, 1e-5, 1e-7)
                )
                found = words(result.out + result.err, float)
                assert (found[: len(expected)] if shown.endswith("...\n") else found) == expected, (
                    line
                )


def test_links_lead_somewhere():
    links = [
        (page, link)
        for page in PAGES
        for link in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    ]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_reference_pages_are_complete():
    def page(name):
        return (ROOT / "docs" / f"{name}.md").read_text("utf-8")

    assert [name for name in LAWS if f"`{name}`" not in page("laws")] == []
    assert [
        m.name
        for table in method_tables().values()
        for m in table
        if f"`{m.name}`" not in page("methods") + page("station-methods")
    ] == []
    stated = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert [
        each for each in stated if f"| {each.what} | {each.most:,} |" not in page("limits")
    ] == []
