"""report.html: one file that needs no network and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from itertools import zip_longest
from typing import NamedTuple

from rkopt.report.text.blocks import Block, TextTable, Verdict

_STYLE = """
@page { size: A4; margin: 16mm; @bottom-right { content: counter(page); font: 8pt sans-serif } }
:root { color-scheme: only light }
body { font: 15px/1.45 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; color: #1b1f24;
  background: white; max-width: 50em; margin: 2.5em auto; padding: 0 1.2em;
  overflow-wrap: break-word }
h1 { font-size: 1.65em; line-height: 1.2; margin: 0 0 .7em }
h2 { font-size: 1.1em; margin: 1.9em 0 .5em; break-after: avoid }
.verdict { border-left: .4em solid #2e7d5b; background: #eef6f1; padding: .7em 1em;
  print-color-adjust: exact; break-inside: avoid }
.verdict.cautioned { border-left: .4em dashed #b26a00; background: #fdf3e0 }
.verdict.failed { border-left: .4em double #b3261e; background: #fbeeed }
.verdict strong { display: block; font-size: 1.25em }
.verdict p { margin: .3em 0 0 }
.table { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: .92em }
th, td { text-align: left; vertical-align: top; padding: .25em 1.2em .25em 0;
  border-bottom: 1px solid #dde1e5 }
th { border-bottom-color: #1b1f24; font-weight: 600 }
td { max-width: 26em }
td:first-child { max-width: 17em }
tr:has(+ .remark) td { border: 0; padding-bottom: 0 }
.remark { color: #4b535a; break-before: avoid }
tr, figure, li, .short { break-inside: avoid }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
figure { margin: 1.2em 0 1.8em }
img { display: block; width: 100% }
figcaption, .note { font-size: .88em; color: #4b535a; margin: .4em 0 0 }
ul { margin: 0; padding-left: 1.2em }
@media print {
  body { font-size: 9.5pt; max-width: none; margin: 0; padding: 0 }
  .table { overflow: visible }
  img { max-height: 225mm; object-fit: contain }
}
"""
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_MOST_UNBROKEN_ROWS = 12
"""A block with no more rows than this is printed on one page."""


class Picture(NamedTuple):
    """A figure that has been drawn."""

    caption: str
    png: bytes


def page(
    title: str,
    verdict: Verdict,
    before: Sequence[Block],
    pictures: Sequence[Picture],
    after: Sequence[Block],
) -> str:
    """The verdict, then tables and lists on either side of the figures."""
    lines = [
        *_head(title),
        "<body>",
        f"<h1>{escape(title)}</h1>",
        *_verdict(verdict),
        *(_section(block) for block in before if block.rows),
        *_figures(pictures),
        *(_section(block) for block in after if block.rows),
        "</body>",
        "</html>",
    ]
    return "\n".join(lines) + "\n"


def _head(title: str) -> list[str]:
    return [
        "<!doctype html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(title)}</title>",
        f"<style>{_STYLE}</style>",
        "</head>",
    ]


def _verdict(verdict: Verdict) -> list[str]:
    style = "verdict cautioned" if verdict.cautions else "verdict"
    labelled = [*verdict.reservations(), *(("Warning", warning) for warning in verdict.warnings)]
    return [
        f'<div class="{style if verdict.passed else "verdict failed"}">',
        f"<strong>{escape(verdict.headline)}</strong>",
        *(f"<p>{escape(sentence)}</p>" for sentence in verdict.details),
        *(f"<p><b>{label}:</b> {escape(text)}</p>" for label, text in labelled),
        "</div>",
    ]


def _figures(pictures: Sequence[Picture]) -> list[str]:
    lines = ["<h2>Figures</h2>"] if pictures else []
    for number, picture in enumerate(pictures, 1):
        data = b64encode(picture.png).decode()
        image = f'<img alt="Figure {number}" src="data:image/png;base64,{data}">'
        caption = f"<figcaption><b>Figure {number}.</b> {escape(picture.caption)}</figcaption>"
        lines.append(f"<figure>{image}{caption}</figure>")
    return lines


def _section(block: Block) -> str:
    if isinstance(block, TextTable):
        body = _table(block)
    else:
        body = "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in block.rows) + "</ul>"
    opening = '<section class="short">' if len(block.rows) <= _MOST_UNBROKEN_ROWS else "<section>"
    return f"{opening}<h2>{escape(block.title)}</h2>\n{body}</section>"


def _table(table: TextTable) -> str:
    numeric = table.numeric()
    lines = [f"<thead>{_row('th', table.header, numeric)}</thead>"]
    for cells, remark in zip_longest(table.rows, table.remarks, fillvalue=""):
        line = _row("td", cells, numeric)
        if remark:
            wide_cell = f'<td colspan="{len(numeric) - 1}">{escape(remark)}</td>'
            line += f'<tr class="remark"><td></td>{wide_cell}</tr>'
        lines.append(line)
    html = '<div class="table"><table>' + "\n".join(lines) + "</table></div>"
    if table.note:
        html += f'<p class="note">{escape(table.note)}</p>'
    return html


def _row(tag: str, cells: Sequence[str], numeric: Sequence[bool]) -> str:
    html = ""
    for cell, is_number in zip(cells, numeric, strict=True):
        opening = f'<{tag} class="number">' if is_number else f"<{tag}>"
        html += f"{opening}{escape(cell)}</{tag}>"
    return f"<tr>{html}</tr>"
