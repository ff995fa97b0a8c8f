import csv
import io
import json
import os

import numpy as np
import pytest

from rkopt.report.files import csv_text, json_text
from rkopt.report.units import labelled, number, quantity
from rkopt.runtime.files import atomic_write


def cells(text, **dialect):
    return list(csv.reader(io.StringIO(text, newline=""), **dialect))


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    atomic_write(tmp_path / "table.csv", "old Ö")

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupt)
    with pytest.raises(KeyboardInterrupt):
        atomic_write(tmp_path / "table.csv", "new")
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {"table.csv": "old Ö".encode()}


def test_numbers_survive_csv_to_the_last_digit():
    rng = np.random.default_rng(0)
    values = rng.normal(size=200) * 10.0 ** rng.integers(-30, 30, 200)
    assert [float(row[0]) for row in cells(csv_text({"x": values}))[1:]] == list(values)
    assert csv_text({"x": [np.nan, np.inf, -0.0], "k": [1, -2, 3]}) == "x,k\n,1\ninf,-2\n0.0,3\n"


@pytest.mark.parametrize("name", ["left", "Ö", "1", "-1", "+2.5", "a-b", 'a, "b"', "a\nb", "a\rb"])
def test_plain_names_are_unchanged_in_csv(name):
    assert cells(csv_text({name: [name], "x": [1.0]})) == [[name, "x"], [name, "1.0"]]


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "a;=1", "a\n=1"]
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_no_cell_starts_a_formula_however_a_spreadsheet_splits_it(name, delimiter):
    rows = cells(csv_text({"x": [1.0], name: [name]}), delimiter=delimiter)
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in rows for cell in row)


def test_json_is_strict():
    data = {
        "a": np.array([np.nan, 1.5]),
        "b": {"Ö\n": np.float32("inf")},
        "c": ({"d": "e"},),
        "f": {},
    }
    read = json.loads(json_text(data), parse_constant=pytest.fail)
    assert read == {"a": [None, 1.5], "b": {"Ö\n": None}, "c": [{"d": "e"}], "f": {}}


@pytest.mark.parametrize(
    ("values", "unit", "text"),
    [
        (12.5e6, "Pa", "12.5 MPa"),
        (30e9, "Pa", "30 GPa"),
        (0.0, "Pa", "0 MPa"),
        ([0.03, 0.0], "m", "30, 0 mm"),
        (-46e3, "N/m", "-46 kN/m"),
        (6.4516e-4, "m^2", "6.452 cm²"),
        (123456.7, "m^3", "123457 m³"),
        (np.pi / 6, "rad", "30°"),
        (1e-5, "1/K", "1e-05 per K"),
        (300.0, "kg/m^3", "300 kg/m³"),
    ],
)
def test_quantities_are_shown_in_engineers_units(values, unit, text):
    assert quantity(values, unit) == text


def test_numbers_that_are_not_finite_do_not_choose_the_unit():
    assert labelled("N", [np.nan, np.inf, -2e3], "N") == (1e3, "N (kN)")
    assert [number(value) for value in (np.nan, np.inf, -0.0)] == ["–", "∞", "0"]
