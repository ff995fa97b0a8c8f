"""Catalogue sections: their properties, their names, and catalogues of one's own."""

import jax
import numpy as np
import pytest
from pytest import approx

from rkopt import InputError, Profile, analyse, read_catalogue
from rkopt.experiment import dumps, load
from rkopt.parameters.packing import pack
from rkopt.runtime.programs import Translated
from rkopt.sections.catalogues import family_named
from rkopt.sections.catalogues.lookup import FAMILIES

# In cm², cm⁴, cm³, cm⁴, cm⁴ and dm⁶, from the makers' tables that steelsnakes 0.0.1a11 ships.
TABULATED = {
    "HEB 340": (171, 36700, 2410, 9690, 263, 2.45),
    "HEB 240": (106, 11300, 1050, 3920, 104, 0.487),
    "IPE 400": (84.5, 23100, 1310, 1320, 51.3, 0.490),
    "IPE 330": (62.6, 11800, 804, 788, 28.1, 0.199),
    "CHS 244.5x10": (73.7, 5070, 550, 5070, 10100, 0),
    "SHS 150x150x6.3": (35.8, 1220, 192, 1220, 1910, 0),
    "RHS 50x30x3.2": (4.6, 14.2, 7.25, 6.2, 14.2, 0),
}
STOCK = """name,shape,made,h [mm],b [mm],tw [mm],tf [mm],t [mm],r [mm],A [cm2]
UB 305x165x40,i,,303.4,165,6,10.2,,8.9,51.3
CF 100x50x4,rhs,cold,100,50,,,4,,10.9
Tube 60,chs,hot,60.3,,,,3.2,,5.74
"""
BEAM = """
structure:
  kind: frame
  joints: {A: [0, 0], B: [6, 0]}
  supports: {A: pinned, B: roller}
  members:
    beam: {from: A, to: B, section: {kind: profile, %s}}
material: s355
loads: {floor: {kind: distributed, value: 10 kN/m}}
limits: {tension: 355 MPa, wall_buckling: 2}
"""


def model_with(folder, keys):
    (folder / "beam.yaml").write_text(BEAM % keys, "utf-8")
    return load(folder / "beam.yaml").model


@pytest.mark.parametrize("name", TABULATED)
def test_properties_are_the_tabulated_ones(name):
    area, inertia, plastic, lateral, torsion, warping = TABULATED[name]
    profile = Profile(name=name)
    plane, across = profile.properties(), profile.lateral_properties()
    assert float(plane.area) * 1e4 == approx(area, rel=0.005)
    assert float(plane.inertia) * 1e8 == approx(inertia, rel=0.005)
    assert profile.steel_shape().in_plane().plastic_modulus * 1e6 == approx(plastic, rel=0.005)
    assert float(across.lateral_inertia) * 1e8 == approx(lateral, rel=0.005)
    assert float(across.torsion_constant) * 1e8 == approx(torsion, rel=0.03)
    assert float(across.warping_constant) * 1e6 == approx(warping, rel=0.01)


def by_green(corners):
    """Area, ∫ |y| dA and ∫ y² dA of a polygon that is symmetric about y = 0."""
    x, y = corners.T
    steps = np.linspace(0, 1, 401)[:-1] + 1 / 800
    along = y[:, None] + (np.roll(y, -1) - y)[:, None] * steps
    across = np.roll(x, -1) - x
    primitives = (along, along * abs(along) / 2, along**3 / 3)
    return abs(np.array([each.mean(1) @ across for each in primitives]))


@pytest.mark.parametrize("family", FAMILIES)
def test_profiles_are_found_again_and_agree_with_their_drawings(family):
    for entry in family_named(family)[::10]:
        assert Profile(name=entry.name).name == entry.name
        shape = Profile(name=entry.name).steel_shape()
        outline, holes, *_ = shape.polygon()
        rings = [ring - [0, shape.depth / 2] for ring in (outline, *holes)]
        for moments, order in ((shape.in_plane(), 1), (shape.across(), -1)):
            whole, *voids = (by_green(ring[:, ::order]) for ring in rings)
            assert moments == approx(whole - sum(voids), rel=0.006)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("IPE300", "IPE 300"),
        ("ipe-300", "IPE 300"),
        ("HE 200 B", "HEB 200"),
        ("HE200A", "HEA 200"),
        ("HE-M 200", "HEM 200"),
        ("chs 139,7 x 5", "CHS 139.7x5"),
        ("CHS Ø139.7×5.0 mm", "CHS 139.7x5"),
        ("SHS 120x5", "SHS 120x120x5"),
        ("shs 120*120*6,3", "SHS 120x120x6.3"),
        ("200x100x8 RHS", "RHS 200x100x8"),
        ("W12X26", "W 12x26"),
        ("W310x38.7", "W 12x26"),
        ("W310x165x38.7", "W 12x26"),
    ],
)
def test_names_are_read_as_people_type_them(tmp_path, typed, name):
    assert model_with(tmp_path, f"name: {typed}").structure.members["beam"].section.name == name


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("IPE 310", "nearest is `IPE 300`, `IPE 330`"),
        ("CHS 140x5", "nearest is `CHS 139.7x5`"),
        ("UPN 200", "from `IPE`, `HEA`"),
        ("HEB", "add a size, from `HEB 100` to `HEB 1000`"),
    ],
)
def test_an_unknown_name_is_met_with_the_nearest(tmp_path, typed, remedy):
    with pytest.raises(InputError, match=remedy) as caught:
        model_with(tmp_path, f"name: {typed}")
    assert caught.value.key == "structure.members.beam.section.name"


def test_profiles_of_one_shape_differ_only_in_their_numbers():
    first, second = Profile(name="IPE 300"), Profile(name="HEB 200")
    assert pack(first)[0] == pack(second)[0]
    assert jax.tree.unflatten(jax.tree.structure(first), jax.tree.leaves(second)).name == "HEB 200"
    assert first.replace(name="CHS 139.7x5").is_round
    assert first.updated(depth=0.31).entry() is None


def test_a_beam_of_ones_own_catalogue_runs_again_without_the_file(tmp_path):
    (tmp_path / "stock.csv").write_text(STOCK)
    model = model_with(tmp_path, "name: ub305x165x40, catalogue: stock.csv")
    (tmp_path / "stock.csv").unlink()
    (tmp_path / "design.yaml").write_text(dumps(model))
    again = load(tmp_path / "design.yaml").model
    assert dumps(again) == dumps(model)
    # The tabulated elastic modulus is 560 cm³.
    stress = Translated(lambda each: analyse(each).checks["tension"].utilisation, None)(again)
    assert stress.max() == approx(45e3 / 560e-6 / 355e6, rel=0.003)


@pytest.mark.parametrize(
    "saved",
    [
        STOCK.encode("utf-16"),
        STOCK.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
        ("Our stock\n\n" + STOCK.replace(",", "\t").replace(" [mm]", "_mm")).encode(),
    ],
    ids=["utf16", "decimal commas", "title and tabs"],
)
def test_a_catalogue_is_read_as_spreadsheets_save_it(tmp_path, saved):
    (tmp_path / "stock.csv").write_bytes(saved)
    stock = read_catalogue(tmp_path / "stock.csv")
    for name, area in (("UB 305x165x40", 51.3), ("CF 100x50x4", 10.9), ("tube60", 5.74)):
        shape = Profile(name=name, catalogue=stock).steel_shape()
        assert float(shape.in_plane().area) * 1e4 == approx(area, rel=0.005)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" [mm]", "", "line 2: depth: `303.4` has no unit"),
        ("shape,", "kind,", "needs a row of headings"),
        (",i,", ",channel,", "line 2: shape: must be `i`, `rhs` or `chs`"),
        (",6,10.2", ",,10.2", "line 2: web: the shape `i` needs it"),
        (",3.2,", ",31,", "line 4: wall: leaves no hollow"),
        ("Tube 60", "cf100x50x4", "line 4: `cf100x50x4` reads the same as `CF 100x50x4`"),
        ("303.4", "303,4", "more values than headings"),
    ],
)
def test_a_faulty_catalogue_is_refused_by_line(tmp_path, old, new, cause):
    (tmp_path / "stock.csv").write_text(STOCK.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_catalogue(tmp_path / "stock.csv")
