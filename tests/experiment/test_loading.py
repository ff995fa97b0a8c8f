import re
from pathlib import Path

import hydra
import numpy as np
import pytest
from omegaconf import OmegaConf

from rkopt.experiment import dumps, load, loads, presets
from rkopt.experiment.compose import Override, compose
from rkopt.parameters.choices import Free, Swept
from rkopt.parameters.record import InputError

ARCH = (Path(__file__).parent / "arch.yaml").read_text()
FRAME = (Path(__file__).parent / "frame.yaml").read_text()


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def same(text, clean=ARCH):
    return dumps(loads(text).model) == dumps(loads(clean).model)


def test_the_arch_is_read_in_si():
    experiment = loads(ARCH)
    model, arch = experiment.model, experiment.model.structure
    assert (arch.span, arch.rise.min, arch.rise.max, arch.section.depth.points) == (161, 13, 56, 8)
    assert (model.material.modulus, model.material.unit_weight) == (20e9, 25e3)
    assert list(model.loads) == ["own", "deck", "traffic", "season"]
    assert (model.loads["deck"].value, model.limits.tension) == (46e3, 1.25e6)
    assert (experiment.settings.optimiser.kind, model.objective) == ("sqp", "volume")
    assert experiment.warnings == ()


def test_the_frame_is_read_in_si():
    model = loads(FRAME).model
    beam = model.structure.members["beam"]
    assert (beam.from_, beam.hinges, beam.section.area) == ("B", ("to",), "rigid")
    assert list(model.loads["earth"].value.through) == [30e3, 0]
    assert list(model.loads["push"].force) == [10e3, 0]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = changed(ARCH, "12.5 MPa", "12.5\u00a0N/mm²").replace("\n", newline)
    (tmp_path / "Brücke.yml").write_bytes(text.encode(encoding))
    assert dumps(load(tmp_path / "Brücke.yml").model) == dumps(loads(ARCH).model)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("width: 1.4 m", "width: 1,4 m"),
        ("width: 1.4 m", 'width: "140cm"'),
        ("{min: 0.8 m, max: 5 m,", "{min: 0,8 m, max: 5,0 m,"),
        ("{min: 13 m, max: 56 m}", "{min:13,max:56}"),
        ("12.5 MPa, tension: 1.25 MPa", "12,5 MPa, tension: 1,25 MPa"),
        ("expansion: 1.0e-5", "expansion: 1,0e-5 /K"),
        ("kind: arch", "kind: Arch"),
        ("supports: fixed", "supports: FIXED"),
        ("{kind: self_weight}", "Self-weight"),
        ("{kind: parabola}", "parabola"),
        ("  span: 161 m", "\u00a0\u00a0span:\u00a0161\u202fm"),
        ("points: 8}", "points: 8.0}"),
        ("range: 25 K", "range: 25 °C"),
        ("# The benchmark arch.", "# @package _global_\n---\ndefaults: [_self_]"),
        ("  traffic:", "  gone: null\n  traffic:"),
    ],
)
def test_an_ordinary_file_gives_the_same_model_as_a_clean_one(old, new):
    assert same(changed(ARCH, old, new))


def test_decimal_commas_in_lists():
    clean = changed(ARCH, "web: 0.15 m", "web: [0.2 m, 0.15 m]")
    assert same(changed(ARCH, "web: 0.15 m", "web: [0,2 m, 0,15 m]"), clean)
    assert same(changed(FRAME, "B: [0, 5], C: [10, 5]", "B: [0,5], C: [10,5 m]"), FRAME)
    tight = loads(changed(ARCH, "width: 1.4 m", "width: [3,2,1]")).model
    assert list(tight.structure.section.width.through) == [3, 2, 1]


def test_anchors_and_references_are_copies():
    text = changed(ARCH, "deck: {kind", "deck: &deck {kind")
    text = changed(text, "  traffic:", "  rails: {<<: *deck, factor: 2}\n  more: *deck\n  traffic:")
    model = loads(text, ["loads.deck.value=1", "loads.traffic.value=${loads.more.value}"]).model
    assert [model.loads[name].value for name in ("deck", "rails", "traffic")] == [1, 46e3, 46e3]
    assert model.loads["rails"].factor == 2


def test_names_stay_text():
    text = FRAME
    for old, new in zip("ABCD", ["1", "no", "Ö", "1.10"], strict=True):
        text = re.sub(rf"\b{old}\b", new, text)
    model = loads(text, ["structure.joints.1.10=[12,0]", "structure.joints.Ö.0=12 m"]).model
    assert list(model.structure.joints) == ["1", "no", "Ö", "1.10"]
    assert model.structure.joints["1.10"][0] == model.structure.joints["Ö"][0] == 12
    assert same(dumps(model), dumps(model))
    assert loads(dumps(model)).model.loads["push"].joint == "no"


@pytest.mark.parametrize("ratio", ["1/5", "1:5", "0,2", "20 %"])
def test_rise_ratio(ratio):
    text = changed(ARCH, "rise: {min: 13 m, max: 56 m}", f"rise_ratio: {ratio}")
    assert loads(text).model.structure.rise_ratio == 0.2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("width: 1.4 m", "width: 1,400 m", "line 10: structure.section.width: .*ambiguous"),
        ("min: 13 m", "min: 1,300 m", "line 5: structure.rise.min: .*ambiguous"),
        ("web: 0.15 m", "web: [0,2, 0,1]", "structure.section.web: .*one number or two"),
        ("web: 0.15 m", "web: [0,2m,0,1m]", "one number or two"),
        ("{min: 13 m, max: 56 m}", "1:5", "structure.rise: .*`rise_ratio`"),
        ("span: 161 m", "span: .nan", "structure.span: .*finite"),
        ("span: 161 m", "span: 161 kN", "structure.span: .*force, but this is a length"),
        ("span: 161 m", "span:", "structure.span: has no value"),
        ("span: 161 m", "span: [1, 2]", "structure.span: is one number: to sweep"),
        ("span: 161 m", "span: -161 m", "line 4: structure.span: "),
        ("span: 161 m", "spann: 161 m", "line 4: structure.spann: .*did you mean `span`"),
        ("span: 161 m", "span: 161 m\n  span: 100 m", "line 5: structure.span: .*twice.*line 4"),
        ("span: 161 m", "span: ${oc.env:HOME}", "structure.span: an experiment is data"),
        ("span: 161 m", "span: ${structure.rise}", "one given value"),
        ("span: 161 m", "span: !!python/name:os.getcwd ''", "is data"),
        ("span: 161 m", "_target_: os.getcwd", "structure._target_: .*is data"),
        ("  span", "\tspan", "line 4: .*tab"),
        ("limits:", "hydra: {run: {dir: x}}\nlimits:", "line 20: hydra: .*is data"),
        ("limits:", "defaults: [override hydra/launcher: x]\nlimits:", "hydra: .*is data"),
        ("limits:", "optimizer: adam\nlimits:", "did you mean `optimiser`"),
        ("limits:", "optimiser: newton\nlimits:", "no optimiser `newton`"),
        ("limits:", "---\nlimits:", "one experiment"),
        ("tension: 1.25 MPa", "tension: ", "limits.tension: has no value"),
        ("max: 56 m}", "max: 56 m", "bracket from line 5"),
        ("max: 56 m}", "mx: 56 m}", "structure.rise.mx: .*`max`"),
        ("max: 56 m}", "max: 56 m, points: 3}", "rise.points: .*cannot vary"),
        ("min: 13 m", "min: 60 m", "line 5: structure.rise"),
        ("points: 8}", "points: 2.5}", "depth.points: must be a whole number"),
        ("points: 8}", "points: 1000000}", "structure.section.depth"),
        ("web: 0.15 m", "web: 0.8 m", "structure.section"),
        ("unit_weight:", "density:", "material.density: .*did you mean `unit_weight`"),
        ("self_weight", "point, at: 0.5, force: 1 kN", "own.force: must be a list .* is negative"),
        ("kind: box", "kind: boxx", "structure.section.kind: .*did you mean `box`"),
        ("    kind: box\n", "", "structure.section.kind: is missing"),
        ("    web: 0.15 m\n", "", "line 8: structure.section.web: is missing"),
        ("supports: fixed", "supports: pinned", "structure.supports: .*two_hinged"),
        ("161 m", "{from: 1, to: 2, count: 1e9}", "span.count: must be from 2 to"),
        ("161 m", "[" * 10_000, "limit of 20 levels"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_names_its_line_key_and_cause(old, new, message):
    with pytest.raises(InputError, match=message):
        loads(changed(ARCH, old, new))


def test_duplicate_numbered_joints_are_refused():
    with pytest.raises(InputError, match=r"structure\.joints\.1: is given twice"):
        loads(changed(FRAME, "A: [0, 0], B:", "1: [0, 0], 1:"))


def test_limits_on_size(tmp_path):
    bomb = "a0: &a0 [x, x]\n" + "".join(
        f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 99}]\n" for i in range(9)
    )
    with pytest.raises(InputError, match="aliases expanded"):
        loads(bomb)
    for content, message in [
        (b" " * 8_000_001, "8 MB"),
        (b"PK\3\4\0\0", "plain text"),
        (b"", "empty"),
    ]:
        (tmp_path / "a.yaml").write_bytes(content)
        with pytest.raises(InputError, match=rf"a\.yaml: .*{message}"):
            load(tmp_path / "a.yaml")


def test_an_implausible_bare_number_is_warned_of():
    (warning,) = loads(changed(ARCH, "20 GPa", "30")).warnings
    assert "line 14: material.modulus: `30` is read as 30 Pa" in warning
    assert loads(changed(ARCH, "20 GPa", "30 Pa")).warnings == ()


@pytest.mark.parametrize(
    "slip",
    [
        "material.modulus=30.000 MPa",
        "material.unit_weight=2500",
        "limits.displacement=30",
        "loads.sink={kind: settlement, joint: left, move: [0, -20]}",
    ],
)
def test_a_common_slip_of_unit_is_warned_of(slip):
    (warning,) = loads(ARCH, [slip]).warnings
    assert "which is unlikely" in warning


def test_a_bound_can_be_swept():
    model = loads(ARCH, ["structure.rise.max={values: [30 m, 40 m]}"]).model
    assert list(model.structure.rise.max.values) == [30, 40]
    assert dumps(loads(dumps(model)).model) == dumps(model)


def test_walls_fit_as_closely_as_an_optimum_may_leave_them():
    assert loads(ARCH, ["structure.section.width=0.29999"]).model.structure.section.web == 0.15
    with pytest.raises(InputError, match="too thick"):
        loads(ARCH, ["structure.section.width=0.299"])


def test_a_unit_on_only_some_entries_is_warned_of():
    (warning,) = loads(ARCH, ["structure.section.width=[30, 60 cm]"]).warnings
    assert "structure.section.width.0: `30` has no unit" in warning
    assert loads(ARCH, ["structure.section.width=[3, 2 m]"]).warnings == ()


def test_overrides_add_remove_and_change_the_form_of_a_number():
    overrides = [
        "structure.rise=23 m",
        "structure.section.width={min:1.4,max:3}",
        "structure.section.depth.max=4 m",
        "structure.section.flange={from: 0.2 m, to: 0.3 m, count: 3}",
        "+limits.displacement=5 cm",
        "limits.tension=null",
        "~loads.season",
        "loads.crane={kind: point, at: 0.5, force: [0, -10 t]}",
        "structure.axis=catenary",
        "structure.axis.load_ratio=3",
        "objective=Mass",
    ]
    model = loads(ARCH, overrides).model
    section = model.structure.section
    assert model.structure.rise == 23
    assert isinstance(section.width, Free)
    assert (section.depth.min, section.depth.max, section.depth.points) == (0.8, 4, 8)
    assert isinstance(section.flange, Swept)
    assert np.array_equal(section.flange.values, [0.2, 0.25, 0.3])
    assert (model.limits.displacement, model.limits.tension) == (0.05, None)
    assert list(model.loads) == ["own", "deck", "traffic", "crane"]
    assert (model.structure.axis.load_ratio, model.objective) == (3, "mass")


def test_another_kind_replaces_a_mapping_whole():
    model = loads(ARCH, ["structure.section={kind: rectangle, width: 1, depth: 2}"]).model
    assert (model.structure.section.kind, model.structure.section.depth) == ("rectangle", 2)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("limits.compresion=1", "command line: limits.compresion: .*`compression`"),
        ("limit.tension=1", "command line: limit: .*`limits`"),
        ("~limits.tenson", "limits.tenson: is not there"),
        ("structure.span.min=100", "structure.span.max: is missing"),
        ("structure.span=${oc.env:HOME}", "is data"),
        ("structure.span={min: 1", "structure.span: .*bracket"),
        ("span", "key=value"),
    ],
)
def test_bad_overrides(override, message):
    with pytest.raises(InputError, match=message):
        loads(ARCH, [override])


def test_a_preset_is_chosen_before_it_is_changed():
    for text, overrides in [
        (ARCH, ["optimiser.starts=7", "optimiser=lbfgs"]),
        (ARCH + "optimiser: {starts: 7}", ["optimiser=lbfgs"]),
        (ARCH + "optimiser: {kind: lbfgs, starts: 7}", []),
        (ARCH + "defaults: [override /optimiser: lbfgs]\noptimiser: {starts: 7}", []),
    ]:
        optimiser = loads(text, overrides).settings.optimiser
        assert (optimiser.kind, optimiser.starts) == ("lbfgs", 7)


@pytest.mark.parametrize("name", presets.names("material"))
def test_every_material_preset_can_be_chosen_and_changed(name):
    material = loads(
        FRAME, ["material.expansion=7e-6", f"material={name.upper().replace('_', '/')}"]
    ).model.material
    assert material.expansion == 7e-6
    assert material.modulus > 1e9
    assert presets.listing("material")[name]


def test_a_code_lies_beneath_the_experiment():
    arch = "{kind: arch, span: 40, rise: 8, section: {kind: rectangle, width: 1, depth: 1}}"
    text = f"code: road_bridge\nstructure: {arch}\nloads: {{deck: {{value: 45 kN/m}}}}"
    model = loads(text, ["material=c35_45", "reinforcement=b500", "loads.lane.value=5 kN/m"]).model
    assert (model.loads["lane"].kind, model.loads["lane"].value) == ("lane", 5e3)
    assert list(model.loads["tandem"].axles) == [300e3, 300e3]
    assert model.loads["deck"].value > 0


@pytest.mark.parametrize("group", ["optimiser", "objective"])
def test_groups_compose_as_in_hydra(group):
    with hydra.initialize_config_dir(str(presets.CONF), version_base="1.3"):
        for name in presets.names(group):
            theirs = OmegaConf.to_container(hydra.compose("config", [f"{group}={name}"]))
            assert compose({}, [Override.parse(f"{group}={name}")]) == theirs
