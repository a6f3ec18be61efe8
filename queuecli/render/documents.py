"""A document of headings, text, tables and figures, as Markdown or as one HTML page.

In any text, TeX between dollar signs is a formula, unless a page is told to have none.
"""

import base64
import html
import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from queuecli.render.formats import markdown_text


class Heading(NamedTuple):
    level: int
    text: str


class Paragraph(NamedTuple):
    text: str
    link: str = ""  # a file beside the document; the self-contained page only names it


class Bullets(NamedTuple):
    entries: Sequence[str]


class Entry(NamedTuple):
    text: str
    mark: str = ""  # a word that makes the cell stand out
    below: str = ""  # a second line, in smaller letters


class Grid(NamedTuple):
    heads: Sequence[str]
    rows: Sequence[Sequence[Entry]]


class Picture(NamedTuple):
    caption: str
    file: str
    is_wide: bool = False  # several panels, which need the whole width of a page


Block = Heading | Paragraph | Bullets | Grid | Picture

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 76rem; margin: 2rem auto; padding: 0 1rem; }
p, ul { max-width: 48rem; }
h2 { border-bottom: 2px solid #0072b2; margin-top: 3rem; }
nav a { margin-right: 1.2rem; }
.grid { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { border-bottom: 1px solid #ddd; padding: .25rem .55rem; text-align: right; }
td { white-space: nowrap; vertical-align: top; }
th { vertical-align: bottom; border-color: #555; }
th:first-child, td:first-child { text-align: left; }
.erratum { background: #ffe9b8; }
.differs { background: #ffc2b0; font-weight: bold; }
li { margin: .35rem 0; }
small { color: #444; }
img.figure { max-width: min(100%, 34rem); margin: .5rem 1rem .5rem 0; vertical-align: top; }
"""


def _with_formulas(text: str, words: Callable[[str], str], formula: Callable[[str], str]) -> str:
    pieces = re.split(r"\$([^$]+)\$", text)  # words and formulas in turn
    pieces[::2] = map(words, pieces[::2])
    pieces[1::2] = map(formula, pieces[1::2])
    return "".join(pieces)


def as_markdown(blocks: Sequence[Block]) -> str:
    return "\n\n".join(map(_markdown_block, blocks)) + "\n"


def _markdown(text: str) -> str:
    return _with_formulas(text, markdown_text, lambda tex: f"${tex}$")


def _markdown_cell(entry: Entry) -> str:
    text = f"**{_markdown(entry.text)}**" if entry.mark else _markdown(entry.text)
    return f"{text}<br>{_markdown(entry.below)}" if entry.below else text


def _markdown_block(block: Block) -> str:
    match block:
        case Heading(level, text):
            return f"{'#' * level} {_markdown(text)}"
        case Paragraph(text, link):
            return _markdown(text) + (f" [{link}]({link})" if link else "")
        case Bullets(entries):
            return "\n".join(f"- {_markdown(entry)}" for entry in entries)
        case Grid(heads, rows):
            rule = [":--"] + ["--:"] * (len(heads) - 1)
            lines = [map(_markdown, heads), rule, *(map(_markdown_cell, row) for row in rows)]
            return "\n".join(f"| {' | '.join(line)} |" for line in lines)
        case Picture(caption, file):
            return f"![{markdown_text(caption)}]({file})"


def as_html(
    blocks: Sequence[Block], pictures: Mapping[str, bytes], has_formulas: bool = True
) -> str:
    """A page that needs no other file, no script and no network. The first block is its title."""
    title, *sections = (
        block.text for block in blocks if isinstance(block, Heading) and block.level <= 2
    )
    written = _html if has_formulas else html.escape
    links = " ".join(f'<a href="#{_anchor(text)}">{written(text)}</a>' for text in sections)
    top, *rest = (_html_block(block, pictures, written) for block in blocks)
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{html.escape(title)}</title><style>{_STYLE}</style></head>",
        "<body>",
        top,
        f"<nav>{links}</nav>",
        *rest,
        "</body></html>",
    ]
    return "\n".join(lines) + "\n"


def say_the_same(one_page: str, another: str) -> bool:
    """Whether two pages differ at most in the outlines of formulas, which vary with Matplotlib."""
    outlines = re.compile(r' style="[^"]*" src="data:image/svg[^"]*"')
    return outlines.sub("", one_page) == outlines.sub("", another)


def _anchor(text: str) -> str:
    return "".join(char for char in text.lower() if char.isalpha())


def _data(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _html(text: str) -> str:
    return _with_formulas(text, html.escape, _html_formula)


@cache
def _html_formula(tex: str) -> str:
    from queuecli.render.figures import formula_svg

    svg, height, depth = formula_svg(tex)
    scale = 1.15  # the formulas' letters are smaller than those of the page's font
    style = f"height: {scale * height:.2f}em; vertical-align: {-scale * depth:.2f}em"
    return f'<img alt="{html.escape(tex)}" style="{style}" src="{_data("svg+xml", svg)}">'


def _html_cell(entry: Entry, written: Callable[[str], str]) -> str:
    mark = f' class="{entry.mark}"' if entry.mark else ""
    below = f"<br><small>{written(entry.below)}</small>" if entry.below else ""
    return f"<td{mark}>{written(entry.text)}{below}</td>"


def _html_block(block: Block, pictures: Mapping[str, bytes], written: Callable[[str], str]) -> str:
    match block:
        case Heading(level, text):
            anchor = f' id="{_anchor(text)}"' if level == 2 else ""
            return f"<h{level}{anchor}>{written(text)}</h{level}>"
        case Paragraph(text, link):
            return f"<p>{written(f'{text} {link}'.strip())}</p>"
        case Bullets(entries):
            return "<ul>" + "".join(f"<li>{written(entry)}</li>" for entry in entries) + "</ul>"
        case Grid(heads, rows):
            lines = ["".join(f"<th>{written(head)}</th>" for head in heads)]
            lines += ["".join(_html_cell(entry, written) for entry in row) for row in rows]
            body = "".join(f"<tr>{line}</tr>\n" for line in lines)
            return f'<div class="grid"><table>\n{body}</table></div>'
        case Picture(caption, file, is_wide):
            look = 'style="max-width: 100%"' if is_wide else 'class="figure"'
            source = _data("png", pictures[file])
            return f'<img {look} alt="{html.escape(caption)}" src="{source}">'
