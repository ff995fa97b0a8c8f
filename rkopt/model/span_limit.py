"""A limit on deflection that is a share of the span."""

import re
from typing import ClassVar

from rkopt.parameters.plain import PlainData, SelfWriting, plain, plain_record
from rkopt.parameters.record import InputError
from rkopt.parameters.rules import ReadsText
from rkopt.parameters.units import Factor

_OVER = re.compile(r"\s*(span|l)\s*/.*", re.IGNORECASE)
_DIVISOR = re.compile(r"[0-9]+(\.[0-9]+)?")
_LEAST_DIVISOR = 10
"""Any smaller is a share, or has lost its thousands to a point."""


class SpanLimit(SelfWriting, ReadsText):
    """A limit on deflection from the chord of each span. `span/250` is short for it."""

    example: ClassVar[str] = "span/250"
    span_over: Factor
    """The number by which the span is divided."""
    ends: tuple[str, ...] = ()
    """The joints at which spans end, in place of those that are found from the supports."""

    @classmethod
    def reads(cls, text: str) -> bool:
        return _OVER.fullmatch(text) is not None

    @classmethod
    def from_text(cls, text: str) -> "SpanLimit":
        divisor = text.partition("/")[2]
        if not _DIVISOR.fullmatch(divisor.strip()):
            raise InputError("", f"`{text}` needs plain digits after the `/`, as in `span/250`")
        return cls(span_over=float(divisor))

    def written(self) -> PlainData:
        divisor = plain(self.span_over)
        if self.ends or not isinstance(divisor, float | int):
            return plain_record(self)
        return f"span/{divisor!r}".removesuffix(".0")

    def validate(self) -> None:
        if self.span_over < _LEAST_DIVISOR:
            divisor = f"divides the span by only {float(self.span_over):g}"
            raise InputError("", f"{divisor}: give a number such as 250")
