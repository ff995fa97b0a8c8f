"""The names and codes in the files of a sweep. Saved sweeps rely on them, so none may change.

A chunk is a table with a row for each point. The scaffold has such a table too, and beside it
what its points pass on to their neighbours.
"""

import numpy as np
from jaxtyping import Int, Shaped

from rkopt.search.attempt import Start
from rkopt.search.result import Status
from rkopt.sweeps.continuation import SolvedPoints

StoredArrays = dict[str, Shaped[np.ndarray, "rows ..."]]
"""The content of one file, by name."""

FORMAT = 1

NOTE_FILE = "sweep.json"
SCAFFOLD_FILE = "scaffold.npz"
STARTS_FILE = "starts.npz"

# The columns of a table. The last three are followed by a dotted key, or by the name of a check.
INDEX = "index"
STATUS = "status"
VOLUME = "volume"
OBJECTIVE = "objective"
GAP = "gap"
VARIABLES = "variables "
PROFILES = "profiles "
UTILISATION = "utilisation "

STATUS_CODES: dict[Status, int] = {
    "analysed": 0,
    "infeasible": 1,
    "not_converged": 2,
    "optimal": 3,
    "unsolvable": 4,
    "violated": 5,
}
"""A new status takes the next code."""

START_FIELDS = {
    "fractions": "fractions",
    "multipliers": "multipliers",
    "curvature": "curvature",
    "shift": "shift",
}
"""By its name in `STARTS_FILE`, the field of `Start` that an array fills."""
SOLVED_FIELDS = {
    "places": "places",
    "optimal": "optimal",
    "infeasible": "infeasible",
    "rugged": "rugged",
}
"""Likewise for `SolvedPoints`."""


def chunk_file(number: int) -> str:
    return f"chunk_{number:05}.npz"


def encode_statuses(statuses: Shaped[np.ndarray, " rows"]) -> Int[np.ndarray, " rows"]:
    return np.array([STATUS_CODES[status] for status in statuses.tolist()], np.int8)


def decode_statuses(codes: Int[np.ndarray, " rows"]) -> Shaped[np.ndarray, " rows"]:
    by_code = {code: status for status, code in STATUS_CODES.items()}
    words = np.array([by_code[code] for code in range(len(by_code))])
    return words[codes]


def encode_starts(solved: SolvedPoints) -> StoredArrays:
    of_start = {name: getattr(solved.end, field) for name, field in START_FIELDS.items()}
    of_points = {name: getattr(solved, field) for name, field in SOLVED_FIELDS.items()}
    return of_start | of_points


def decode_starts(arrays: StoredArrays) -> SolvedPoints:
    end = Start(**{field: arrays[name] for name, field in START_FIELDS.items()})
    return SolvedPoints(end=end, **{field: arrays[name] for name, field in SOLVED_FIELDS.items()})
