"""The name of a profile, apart from how it was typed."""

import re
from typing import NamedTuple

_NUMBER = r"\d+(?:\.\d+)?"
_TIMES = re.compile(r"(?<=\d)\s*[x×*/]\s*(?=\d)")
_MILLIMETRES = re.compile(r"(?<=\d)\s*mm\b")


class Designation(NamedTuple):
    """`HE 200 B`, `heb200` and `HE-B 200` have the family `heb` and the one size 200."""

    family: str
    sizes: tuple[float, ...]

    @classmethod
    def of(cls, name: str) -> "Designation":
        text = name.casefold().replace(",", ".").replace("ø", "")
        text = _TIMES.sub(" ", _MILLIMETRES.sub("", text))
        family = re.sub(r"[\W\d_]", "", text)
        sizes = tuple(map(float, re.findall(_NUMBER, text)))
        if family == "shs" and len(sizes) == 2:
            return cls(family, (sizes[0], *sizes))
        if family == "rhs" and len(sizes) == 3 and sizes[0] == sizes[1]:
            return cls("shs", sizes)
        return cls(family, sizes)

    def distance(self, other: "Designation") -> float:
        """Between the sizes that both have, as shares of the larger. The first counts most."""
        pairs = enumerate(zip(self.sizes, other.sizes, strict=False), 1)
        return sum(abs(one - two) / (max(one, two) or 1) / place for place, (one, two) in pairs)
