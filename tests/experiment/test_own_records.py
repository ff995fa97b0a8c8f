"""Records that users define are written and read like the shipped ones."""

from pathlib import Path

import pytest

import rkopt as rk
from rkopt.experiment import dumps
from rkopt.experiment.loading import read
from rkopt.model.load import Load
from rkopt.parameters.units import Length, Pressure

ARCH = Path(__file__).with_name("arch.yaml")


class Hail(Load):
    kind = "hail"
    pressure: Pressure


class HeadroomLimits(rk.Limits):
    headroom: Length | None = None


def test_own_kinds_and_keys_read_back(tmp_path):
    overrides = ["loads.storm={kind: hail, pressure: 2 kPa}", "limits.headroom=450 cm"]
    model = read(ARCH, overrides).model
    (tmp_path / "own.yaml").write_text(dumps(model), "utf-8")
    again = read(tmp_path / "own.yaml", ()).model
    assert (type(again.loads["storm"]), again.loads["storm"].pressure) == (Hail, 2000)
    assert (type(again.limits), again.limits.headroom) == (HeadroomLimits, 4.5)


def test_a_subclass_reads_only_what_needs_it():
    assert type(read(ARCH, ()).model.limits) is rk.Limits
    with pytest.raises(rk.InputError, match="did you mean `tension`"):
        read(ARCH, ["limits.tensoin=1 MPa"])
