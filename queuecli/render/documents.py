"""A document of headings, text, tables and figures, as Markdown or as one HTML page."""

import base64
import html
from collections.abc import Mapping, Sequence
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


class Grid(NamedTuple):
    heads: Sequence[str]
    rows: Sequence[Sequence[Entry]]


class Picture(NamedTuple):
    caption: str
    file: str


Block = Heading | Paragraph | Bullets | Grid | Picture

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem; }
p, ul { max-width: 48rem; }
h2 { border-bottom: 2px solid #0072b2; margin-top: 3rem; }
nav a { margin-right: 1.2rem; }
.grid { overflow-x: auto; margin: 1rem 0; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { border-bottom: 1px solid #ddd; padding: .25rem .7rem; text-align: right; }
td { white-space: nowrap; }
th { vertical-align: bottom; border-color: #555; }
th:first-child, td:first-child { text-align: left; }
.erratum { background: #ffe9b8; }
.differs { background: #ffc2b0; font-weight: bold; }
img { max-width: min(100%, 34rem); margin: .5rem 1rem .5rem 0; vertical-align: top; }
"""


def as_markdown(blocks: Sequence[Block]) -> str:
    def cell(entry: Entry) -> str:
        return f"**{markdown_text(entry.text)}**" if entry.mark else markdown_text(entry.text)

    def written(block: Block) -> str:
        match block:
            case Heading(level, text):
                return f"{'#' * level} {markdown_text(text)}"
            case Paragraph(text, link):
                return markdown_text(text) + (f" [{link}]({link})" if link else "")
            case Bullets(entries):
                return "\n".join(f"- {markdown_text(entry)}" for entry in entries)
            case Grid(heads, rows):
                lines = [
                    map(markdown_text, heads),
                    [":--", *["--:"] * (len(heads) - 1)],
                    *(map(cell, row) for row in rows),
                ]
                return "\n".join(f"| {' | '.join(line)} |" for line in lines)
            case Picture(caption, file):
                return f"![{markdown_text(caption)}]({file})"

    return "\n\n".join(map(written, blocks)) + "\n"


def as_html(blocks: Sequence[Block], pictures: Mapping[str, bytes]) -> str:
    def tag(name: str, text: str, **attributes: str) -> str:
        given = "".join(
            f' {key.rstrip("_")}="{html.escape(value)}"'
            for key, value in attributes.items()
            if value
        )
        return f"<{name}{given}>{html.escape(text)}</{name}>"

    def anchor(text: str) -> str:
        return "".join(char for char in text.lower() if char.isalpha())

    def written(block: Block) -> str:
        match block:
            case Heading(level, text):
                return tag(f"h{level}", text, id=anchor(text) if level == 2 else "")
            case Paragraph(text, link):
                return tag("p", f"{text} {link}".strip())
            case Bullets(entries):
                return f"<ul>{''.join(tag('li', entry) for entry in entries)}</ul>"
            case Grid(heads, rows):
                lines = ["".join(tag("th", head) for head in heads)]
                lines += [
                    "".join(tag("td", text, class_=mark) for text, mark in row) for row in rows
                ]
                return (
                    '<div class="grid"><table>\n'
                    + "".join(f"<tr>{line}</tr>\n" for line in lines)
                    + "</table></div>"
                )
            case Picture(caption, file):
                data = base64.b64encode(pictures[file]).decode()
                return f'<img alt="{html.escape(caption)}" src="data:image/png;base64,{data}">'

    title, *sections = (
        block.text for block in blocks if isinstance(block, Heading) and block.level <= 2
    )
    contents = (
        f"<nav>{' '.join(tag('a', text, href='#' + anchor(text)) for text in sections)}</nav>"
    )
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    )
    body = "\n".join([written(blocks[0]), contents, *map(written, blocks[1:])])
    head += f"{tag('title', title)}<style>{_STYLE}</style>"
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n{body}\n</body></html>\n'
