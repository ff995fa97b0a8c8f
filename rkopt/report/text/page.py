"""report.html: one file that needs no network and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from html import escape
from itertools import zip_longest
from typing import NamedTuple

from rkopt.report.text.blocks import Block, Table, Verdict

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


class Picture(NamedTuple):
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
    figures = [
        f'<figure><img alt="Figure {k}" src="data:image/png;base64,{b64encode(png).decode()}">'
        f"<figcaption><b>Figure {k}.</b> {escape(caption)}</figcaption></figure>"
        for k, (caption, png) in enumerate(pictures, 1)
    ]
    lines = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>",
        f'<div class="verdict{"" if verdict.passed else " failed"}">',
        f"<strong>{escape(verdict.headline)}</strong>",
        *(f"<p>{escape(sentence)}</p>" for sentence in verdict.details),
        *(f"<p><b>Warning:</b> {escape(warning)}</p>" for warning in verdict.warnings),
        "</div>",
        *map(_block, before),
        *(["<h2>Figures</h2>", *figures] if figures else []),
        *map(_block, after),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines))


def _block(block: Block) -> str:
    if not block.rows:
        return ""
    if isinstance(block, Table):
        kinds = [' class="number"' * numeric for numeric in block.numeric()]

        def row(tag: str, cells: Sequence[str]) -> str:
            texts = zip(kinds, map(escape, cells), strict=True)
            return (
                "<tr>" + "".join(f"<{tag}{kind}>{text}</{tag}>" for kind, text in texts) + "</tr>"
            )

        def remark(text: str) -> str:
            cell = f'<td></td><td colspan="{len(kinds) - 1}">{escape(text)}</td>'
            return f'<tr class="remark">{cell}</tr>' if text else ""

        entries = zip_longest(block.rows, block.remarks, fillvalue="")
        rows = "\n".join(row("td", cells) + remark(text) for cells, text in entries)
        head = f"<thead>{row('th', block.header)}</thead>"
        body = f'<div class="table"><table>{head}\n{rows}</table></div>'
        body += f'<p class="note">{escape(block.note)}</p>' * bool(block.note)
    else:
        body = "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in block.rows) + "</ul>"
    short = ' class="short"' * (len(block.rows) <= 12)
    return f"<section{short}><h2>{escape(block.title)}</h2>\n{body}</section>"
