"""A report.html that an open browser keeps up with, and that says when it is out of date.

A page that is opened from a file may load a script beside it, though it may fetch nothing. So the
page loads a one-line script several times a second, and reloads itself once that names another
edition. No port is needed, and a reload keeps the reader's place.
"""

import secrets
from html import escape
from pathlib import Path
from typing import Literal

from rkopt.report.text.blocks import Verdict
from rkopt.report.text.page import page
from rkopt.runtime.files import atomic_write

REPORT = "report.html"
EDITION = "report.edition.js"

_POLL = """
<script nonce="%(nonce)s">
function edition(name) { if (name != "%(edition)s") location.reload() }
function poll() {
  const script = document.createElement("script");
  script.nonce = "%(nonce)s";
  script.src = "%(file)s?" + Date.now();
  script.onload = () => { script.remove(); setTimeout(poll, 200) };
  script.onerror = () => setTimeout(() => location.reload(), 1000);
  document.head.append(script);
}
poll();
</script>
<noscript><meta http-equiv="refresh" content="2"></noscript>
"""
_BANNER_STYLE = """
.banner { position: fixed; inset: 0 0 auto; z-index: 1; margin: 0; padding: .6em 1.2em;
  max-height: 50vh; overflow: auto; white-space: pre-wrap; color: white; background: %s }
"""
_FADED = "body > :not(.banner) { opacity: .35; filter: grayscale(1) }"
_STYLES = {
    "current": ".banner { display: none }",
    "drawing": _BANNER_STYLE % "#4b535a" + "figure { visibility: hidden }",
    "working": _BANNER_STYLE % "#4b535a" + _FADED,
    "failed": _BANNER_STYLE % "#b3261e" + _FADED,
}
_State = Literal["current", "drawing", "working", "failed"]


class LiveReport:
    """The report of whichever run came last."""

    def __init__(self, folder: Path, title: str) -> None:
        self._folder = folder
        self._nonce = secrets.token_hex(16)
        self._page = page(title, Verdict("No result yet", passed=False), [], [], [])
        self._state: _State = "working"
        self._banner = ""

    def working(self) -> None:
        """The file has been saved, and is being run."""
        self._publish("working", "Out of date: the file has changed, and is being run.")

    def failed(self, message: str) -> None:
        """The file as it now stands has no result."""
        self._publish("failed", f"Out of date: the file cannot be run.\n{message}")

    def drawing(self, html: str) -> None:
        """A current report. Its figures are the last run's, and only keep their places."""
        self._page = html
        self._publish("drawing", "The figures are being drawn.")

    def show(self, html: str) -> None:
        """A current report, whole."""
        self._page = html
        self._publish("current", "")

    def close(self) -> None:
        """Leave a page that no longer polls. If it is current, it is that of a plain run."""
        if self._state == "working":
            self._banner = "Out of date: the file changed, and its run was interrupted."
        elif self._state == "drawing":
            self._banner = "The run was interrupted before its figures were drawn."
        atomic_write(
            self._folder / REPORT, self._page if self._state == "current" else self._marked()
        )
        (self._folder / EDITION).unlink(missing_ok=True)

    def _publish(self, state: _State, banner: str) -> None:
        self._state = state
        self._banner = banner
        edition = secrets.token_hex(8)
        poll = _POLL % {"nonce": self._nonce, "edition": edition, "file": EDITION}
        allowed = f"default-src 'none'; script-src 'nonce-{self._nonce}';"
        html = self._marked().replace("default-src 'none';", allowed, 1)
        atomic_write(self._folder / REPORT, html.replace("</head>", f"{poll}</head>", 1))
        atomic_write(self._folder / EDITION, f'edition("{edition}")\n')

    def _marked(self) -> str:
        """A browser finds its place by counting elements, so even a current page has a banner."""
        html = self._page.replace("</head>", f"<style>{_STYLES[self._state]}</style></head>", 1)
        return html.replace("<body>", f'<body><p class="banner">{escape(self._banner)}</p>', 1)
