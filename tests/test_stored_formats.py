"""What a stored sweep relies on. Nothing here may change without a migration."""

import json
from pathlib import Path
from typing import get_args

import numpy as np

from rkopt.search.attempt import Start
from rkopt.search.result import Status
from rkopt.sweeps import stored
from rkopt.sweeps.chunks import ChunkFolder
from rkopt.sweeps.continuation import SolvedPoints

SAVED = Path(__file__).parent / "cli" / "saved_sweep" / "chunks"
STATUSES = {
    0: "analysed",
    1: "infeasible",
    2: "not_converged",
    3: "optimal",
    4: "unsolvable",
    5: "violated",
}
START_FIELDS = ("fractions", "multipliers", "curvature", "shift")
SOLVED_FIELDS = ("places", "optimal", "infeasible", "rugged")


def test_statuses_keep_their_codes():
    codes = np.array(list(STATUSES))
    words = np.array(list(STATUSES.values()))
    np.testing.assert_array_equal(stored.decode_statuses(codes), words)
    np.testing.assert_array_equal(stored.encode_statuses(words), codes)


def test_every_status_has_a_code_of_its_own():
    assert set(stored.STATUS_CODES) == set(get_args(Status))
    assert sorted(stored.STATUS_CODES.values()) == list(range(len(stored.STATUS_CODES)))


def test_the_starts_keep_the_names_under_which_they_were_saved():
    assert tuple(stored.START_FIELDS) == START_FIELDS
    assert tuple(stored.SOLVED_FIELDS) == SOLVED_FIELDS
    saved = ChunkFolder(SAVED).load(stored.STARTS_FILE)
    assert set(saved) == {*START_FIELDS, *SOLVED_FIELDS}
    np.testing.assert_equal(stored.encode_starts(stored.decode_starts(saved)), saved)


def test_every_field_of_the_starts_is_stored():
    assert set(stored.START_FIELDS.values()) == set(Start._fields)
    assert set(stored.SOLVED_FIELDS.values()) == set(SolvedPoints._fields) - {"end"}


def test_tables_keep_the_names_of_their_files_and_columns():
    assert stored.chunk_file(12) == "chunk_00012.npz"
    table = ChunkFolder(SAVED).load(stored.SCAFFOLD_FILE)
    kinds = {"".join(name.partition(" ")[:2]) for name in table}
    assert kinds == {
        stored.INDEX,
        stored.STATUS,
        stored.VOLUME,
        stored.OBJECTIVE,
        stored.VARIABLES,
        stored.UTILISATION,
    }


def test_the_note_is_written_as_it_was_saved():
    saved = json.loads((SAVED / "sweep.json").read_text("utf-8"))
    assert json.loads(ChunkFolder(SAVED).note().to_json()) == saved
