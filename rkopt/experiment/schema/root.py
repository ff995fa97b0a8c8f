"""The keys at the top of an experiment file."""

from functools import cache

import rkopt.structures  # noqa: F401 (defines every kind)
from rkopt.experiment.schema.mappings import KeysForm
from rkopt.experiment.schema.records import keys_of
from rkopt.experiment.settings import Settings
from rkopt.model.model import Model

CODE_NOTE = "A preset of loads, combinations and limits to start from: see `rkopt list codes`."
"""`code` is the field of no record, as it is used up when the experiment is composed."""


@cache
def root_keys() -> KeysForm:
    """Those of the model, and those of the settings."""
    return KeysForm(keys_of(Model).keys | keys_of(Settings).keys)
