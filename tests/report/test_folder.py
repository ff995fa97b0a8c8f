import base64
import csv
import dataclasses
import json
import subprocess
import sys
from html.parser import HTMLParser

import jax
import numpy as np
import pytest

from rkopt import report
from rkopt.model.model import Model
from rkopt.model.outline import Outline
from rkopt.model.solution import Response
from rkopt.report.figures import style
from rkopt.report.text.inputs import input_rows
from rkopt.search.verbs import optimise
from rkopt.sections.shapes import Rectangle
from rkopt.structures.cross_section import CrossSection
from tests.report import samples


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def record(folder):
    return json.loads((folder / "result.json").read_text("utf-8"), parse_constant=pytest.fail)


@pytest.fixture(scope="module")
def folder(arch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arch")
    assert report.write(folder, arch, title=samples.MARKUP, experiment_yaml="title: Ö\n") == []
    return folder


def test_the_folder_holds_its_files_and_no_drafts(folder):
    tables = {"result.json", "design.csv", "forces.csv", "envelopes.csv"}
    tables |= {"design.yaml", "report.html"}
    figures = {"structure", "sizes", "stresses", "force_envelopes", "shapes", "convergence"}
    assert {path.name for path in folder.iterdir()} == tables | {f"{f}.png" for f in figures}
    assert (folder / "design.yaml").read_text("utf-8") == "title: Ö\n"


def test_result_json_agrees_with_statics_and_with_design_csv(folder):
    found, table = record(folder), rows(folder / "design.csv")
    assert (found["format"], found["status"]) == (1, "optimal")
    assert list(table[0])[:6] == ["member", "x", "y", "area", "inertia", "depth"]
    x, y, area, depth = (
        np.array([float(r[k]) for r in table]) for k in ("x", "y", "area", "depth")
    )
    assert len(x) >= 101 and np.ptp(np.diff(x)) < 1e-9
    volume = np.hypot(np.diff(x), np.diff(y)) @ (area[1:] + area[:-1]) / 2
    assert found["volume"] == pytest.approx(volume, rel=1e-3)
    assert found["variables"]["structure.section.depth"][0] == pytest.approx(depth[0])
    assert found["bounds"] == {"structure.section.depth": [0.6, 3.0]}
    lifts = {load: each["left"][1] for load, each in found["reactions"].items()}
    own, deck = 25e3 * found["volume"] / 2, 46e3 * 40
    assert lifts == pytest.approx(
        {"own": own, "deck": deck, "jacks": 0, "total": own + deck}, abs=1
    )
    assert found["displacements"]["deck"]["crown"][1] < 0 < found["buckling_factor"]
    assert "traffic on x =" in found["governing"]["compression"]["loads"]
    assert all(found["shadow_prices"][name] > 0 for name in found["active_limits"])
    assert found["not_checked"] and found["versions"]["jax"] == jax.__version__


def test_forces_csv_starts_at_the_reaction(folder):
    first = next(row for row in rows(folder / "forces.csv") if row["load"] == "total")
    thrust, lift, moment = record(folder)["reactions"]["total"]["left"]
    assert list(first) == ["load", "member", "x", "y", "N", "V", "M"]
    assert float(first["N"]) < 0 and float(first["M"]) == pytest.approx(-moment)
    assert np.hypot(float(first["N"]), float(first["V"])) == pytest.approx(np.hypot(thrust, lift))


def test_the_report_stands_alone_and_leads_with_the_verdict(folder):
    page = Page(folder / "report.html")
    order = ["Quantities", "Inputs", "Figures", "Governing checks", "Shadow prices"]
    order += ["Not checked", "Versions"]
    assert [text for text in page.texts if text in order] == order
    assert any(text.startswith("Optimal") for text in page.texts[: page.texts.index("Quantities")])
    links = [value for _, each in page.tags for k, value in each.items() if k in ("src", "href")]
    images = {base64.b64decode(link.removeprefix("data:image/png;base64,")) for link in links}
    assert images == {path.read_bytes() for path in folder.glob("*.png")}
    assert samples.MARKUP in page.texts and "script" not in dict(page.tags)


def test_inputs_are_listed_with_their_units():
    arch, hall = dict(input_rows(samples.arch())), dict(input_rows(samples.hall()))
    assert arch["loads.deck"] == "distributed; value 46 kN/m"
    assert arch["structure.supports"] == "fixed" and arch["limits.tension"] == "1 MPa"
    assert "depth (free from 0.6 m to 3 m, at 3 points)" in arch["structure.section"]
    assert hall["structure.joints.-1"] == "18, 6 m"
    assert hall["structure.supports.F"] == "spring; x 20 MN/m; y rigid; rotation 30 MN·m/rad"
    assert hall["loads.sink"] == "settlement; joint F; move (3, -10 mm); rotation 1 mrad"


def test_a_list_of_mixed_units_takes_them_from_its_annotation():
    section = Rectangle(width=0.3, depth=0.6)
    listed = CrossSection(section=section, forces=[(-5e5, 1.2e5)])
    named = CrossSection(section=section, forces={"wind": (-5e5, 1.2e5, 8e4)})
    assert ("structure.forces.1", "N -500 kN; M 120 kN·m") in input_rows(Model(structure=listed))
    assert ("structure.forces.wind", "N -500 kN; M 120 kN·m; V 80 kN") in input_rows(
        Model(structure=named)
    )


def test_a_response_of_an_unknown_kind_gets_its_tables(arch, tmp_path):
    class RopeResponse(Response):
        def summary(self):
            return {"reactions": [1.0, 2.0], "rope": {"sag": 0.5}}

        def units(self):
            return {"sag": "m"}

    result = dataclasses.replace(
        arch,
        analysis=arch.analysis.updated(response=RopeResponse()),
        outline=Outline(members=("rope",), columns={"x": np.array([[0.0, 1.0]])}),
    )
    report.write(tmp_path, result, figures=False)
    assert record(tmp_path)["reactions"] == [1.0, 2.0]
    assert {"Rope", "sag", "0.5 m"} <= set(Page(tmp_path / "report.html").texts)
    assert list(rows(tmp_path / "design.csv")[0]) == ["member", "x"]
    assert not (tmp_path / "forces.csv").exists()


def test_the_summary_is_short_and_in_engineers_units(arch):
    lines = report.summary(arch).splitlines()
    assert lines[0].startswith(f"Optimal: volume {arch.volume:.5g} m³")
    assert any(line.split()[:5] == ["compression", "9", "MPa", "9", "MPa"] for line in lines)
    saved = f"{arch.shadow_prices['compression'] * 1e6:.3g}"
    assert ["compression", saved, "m³", "1", "MPa"] in [line.split() for line in lines]
    assert len(lines) < 30 and max(map(len, lines)) <= 100


def test_an_impossible_task_is_reported_as_failed(arch, tmp_path):
    result = optimise(samples.arch(compression=2e6))
    report.write(tmp_path, result, figures=False)
    assert report.summary(result).startswith("Infeasible") and "FAILS" in report.summary(result)
    assert ("div", {"class": "verdict failed"}) in Page(tmp_path / "report.html").tags
    assert record(tmp_path)["starts"] == [None] * len(result.starts)
    assert not list(tmp_path.glob("*.png"))


def test_names_stay_text_in_every_file(hall, tmp_path):
    report.write(tmp_path, hall, figures=False)
    names = {samples.MARKUP, f"'{samples.FORMULA}", samples.MATHS, samples.CODE}
    assert names < {row["member"] for row in rows(tmp_path / "design.csv")}
    assert names < {row["load"] for row in rows(tmp_path / "forces.csv")}
    assert "-1" in record(tmp_path)["displacements"][samples.FORMULA]
    page = Page(tmp_path / "report.html")
    assert f"loads.{samples.MARKUP}" in page.texts and "script" not in dict(page.tags)
    assert "\x1b" not in report.summary(dataclasses.replace(hall, message="\x1b[2J"))


def test_a_fault_in_a_figure_does_not_cost_the_result(arch, tmp_path, monkeypatch):
    monkeypatch.setattr(style, "pngs", None)
    with pytest.raises(TypeError):
        report.write(tmp_path, arch)
    assert record(tmp_path)["volume"] == arch.volume


def test_matplotlib_is_not_imported_until_something_is_drawn():
    code = "import sys, rkopt.report; sys.exit(bool({'matplotlib', 'ezdxf'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
