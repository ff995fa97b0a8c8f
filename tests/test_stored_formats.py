"""What a stored sweep relies on. Nothing here may change without a migration."""

from pathlib import Path

import numpy as np

from rkopt.search.two_mesh import Start
from rkopt.sweeps.continuation import Solved
from rkopt.sweeps.run import _STATUSES

SAVED = Path(__file__).parent / "cli" / "saved_sweep" / "chunks"
START_FIELDS = ("fractions", "multipliers", "curvature", "shift")
SOLVED_FIELDS = ("places", "end", "optimal", "infeasible", "rugged")


def test_statuses_keep_their_codes():
    assert dict(enumerate(_STATUSES[:6])) == {
        0: "analysed",
        1: "infeasible",
        2: "not_converged",
        3: "optimal",
        4: "unsolvable",
        5: "violated",
    }


def test_the_starts_keep_the_names_under_which_they_were_saved():
    assert Start._fields == START_FIELDS
    assert Solved._fields == SOLVED_FIELDS
    with np.load(SAVED / "starts.npz") as saved:
        assert set(saved.files) == {*START_FIELDS, *SOLVED_FIELDS} - {"end"}
