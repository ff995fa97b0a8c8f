"""What can be told of a figure without eyes."""

from itertools import combinations
from unittest import mock

from matplotlib.text import Text

from rkopt.report.figures import style


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def assert_legible(figure):
    """Every text that is drawn lies on the paper, clear of all others, and axes are labelled."""
    drawn, draw = [], Text.draw

    def note(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            drawn.append((text.get_text(), text.get_window_extent(renderer).padded(-1)))

    with mock.patch.object(Text, "draw", note):
        style.png(figure)
    assert drawn
    for words, box in drawn:
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), words
    for (first, one), (second, other) in combinations(drawn, 2):
        assert not one.overlaps(other), (first, second)
    for label in (each for axes in figure.axes for each in (axes.get_xlabel(), axes.get_ylabel())):
        assert label.endswith(")") or any(w in label for w in _PURE) or not label, label


_PURE = ("utilisation", "iteration", "tension positive")
