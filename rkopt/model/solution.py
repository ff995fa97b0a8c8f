"""What solving a structure gives."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Array, ArrayLike, Bool, Float, Shaped

from rkopt.model.check import Check
from rkopt.model.estimate import ErrorEstimate
from rkopt.model.risk import Risk
from rkopt.model.vibration import Vibration
from rkopt.parameters.record import Record
from rkopt.parameters.units import Number


class Assessment(NamedTuple):
    """All that the optimiser needs to know about one design."""

    volumes: dict[str, Number]
    """In m³, by the names of `Model.all_materials`."""
    checks: dict[str, Check]
    sound: Bool[ArrayLike, ""] = True
    """False for a mechanism, or for equations with no solution."""
    errors: tuple[ErrorEstimate, ...] = ()
    """Of the approximations behind the checks. Only a mesh that verifies needs to give them."""


class Response(Record):
    """The forces and movements of one design: traced arrays, which are tabulated outside `jit`.

    The report chooses its figures by the type of the response, and has none for an unknown one.
    """

    def forces_table(self) -> dict[str, Shaped[np.ndarray, " rows"]]:
        """The columns of forces.csv."""
        return {}

    def further_tables(self) -> dict[str, dict[str, Shaped[np.ndarray, " _rows"]]]:
        """The columns of any other CSV file, by its name."""
        return {}

    def summary(self) -> dict[str, Any]:
        """Further entries of result.json, such as `reactions`."""
        return {}

    def vibrations(self) -> Mapping[str, Vibration]:
        """Its natural modes, by the name of their frequencies in result.json."""
        return {}

    def units(self) -> dict[str, str]:
        """The SI unit of each single figure in the summary, by its name."""
        return {}


class Buckling(NamedTuple):
    """The lowest factor on the loads at which a design buckles; infinite if it never does."""

    factor: Float[Array | np.ndarray, ""]
    mode: Float[Array | np.ndarray, "translations members stations"] | None = None
    """ux and uy at the stations. Across the plane, uz and the twist in radians."""


class Solution(ABC):
    """One design, solved on one mesh. It lives within one trace, and is no pytree.

    Compiling takes far longer than a design does. So a solution works out each part only when it
    is asked for, and only once.
    """

    @abstractmethod
    def assessment(self) -> Assessment:
        """Its material, and the checks of its structure's criteria."""

    def response(self) -> Response:
        """Its forces and movements."""
        return Response()

    def illustrated_response(self) -> Response:
        """The response, with whatever else only its figures need."""
        return self.response()

    def risks(self) -> tuple[Risk, ...]:
        """Those of its criteria. Only the report of a single design asks for them."""
        return ()

    def buckling(self) -> Buckling | None:
        """None if buckling is not calculated."""
        return None

    def lateral_buckling(self) -> Buckling | None:
        """Across the plane; None unless it is limited."""
        return None

    def buckling_error(self) -> ErrorEstimate | None:
        """Of the buckling factor, limited or not; None if there is no estimate."""
        return None
