"""A record made in Python means what the same keys mean in a file, or is refused."""

import dataclasses
import enum
import json
from fractions import Fraction

import jax
import jax.numpy as jnp
import numpy as np
import pint
import pytest

import rkopt as rk
from rkopt.experiment import Settings, load, presets
from rkopt.experiment.reading.document import parse
from rkopt.experiment.schema.forms import At, ReadingContext
from rkopt.experiment.schema.records import RecordForm, is_shipped
from rkopt.experiment.schema.root import root_keys
from rkopt.model.load import Load
from rkopt.parameters.conformity import field_rules
from rkopt.parameters.keyed import KeyedNode
from rkopt.parameters.kinds import own_kind
from rkopt.parameters.plain import fields_of, plain, plain_record
from rkopt.parameters.record import StandIn, check_fields
from rkopt.parameters.units import Length
from rkopt.search.validate import validate
from rkopt.search.walk import pinned

BEAM = rk.Rectangle(width=0.3, depth=0.6)
MEMBER = rk.Member(from_="A", to="B", section=BEAM)
FRAME = rk.Frame(
    joints={"A": (0, 0), "B": (5, 0)}, supports={"A": "fixed"}, members={"beam": MEMBER}
)
ARCH = rk.Arch(span=40.0, rise=8.0, section=BEAM)
MODEL = rk.Model(
    structure=ARCH,
    material=rk.Material(modulus=30e9, unit_weight=25e3),
    loads={"own": rk.SelfWeight(), "deck": rk.Distributed(value=1e4)},
    limits=rk.Limits(compression=1e7),
)
LOAD = MODEL.loads["deck"]
End = enum.Enum("End", {"START": "from"}, type=str)


class Sleet(Load):
    kind = "sleet"
    reach: tuple[Length, Length] = (1.0, 2.0)
    faces: tuple[str, ...] = ()


def name_of(value):
    return type(value).__name__ if dataclasses.is_dataclass(value) else str(value)[:40]


@pytest.mark.parametrize(
    ("record", "change", "message"),
    [
        (rk.Bar(area=1e-4), {"area": "1 cm^2"}, "area: must be an area or `rigid`.* in SI"),
        (rk.Spring(), {"y": "1 MN/m"}, "y: must be a force per length or `rigid`"),
        (rk.Spring(), {"y": "free"}, "y: must be"),
        (MEMBER, {"hinges": ["start"]}, "hinges.0: must be `from` or `to`, not 'start'"),
        (MEMBER, {"hinges": True}, "hinges: must be a list"),
        (MEMBER, {"from_": None}, "from: must be text, not None"),
        (MEMBER, {"to": 1.5}, "to: must be text"),
        (MEMBER, {"section": rk.Material()}, r"section: must be a kind of section.*Material\("),
        (MEMBER, {"cable": "perhaps"}, "cable: must be True or False"),
        (MEMBER, {"part": (0, rk.Free(0, 1))}, "part.1: must be a given number"),
        (ARCH, {"supports": "pinned"}, "supports: must be `fixed`, .* or `three_hinged`"),
        (ARCH, {"span": True}, "span: must be a length, not True"),
        (ARCH, {"span": np.array([True, False])}, "span: must be a length"),
        (ARCH, {"span": 40 + 1j}, "span: must be a length"),
        (ARCH, {"span": pint.Quantity(4000, "cm")}, "span: .* in SI"),
        (ARCH, {"axis": rk.Circle}, r"axis: .*write Circle\(...\)"),
        (ARCH, {"axis": "cirlce"}, "axis: .*did you mean `circle`"),
        (ARCH, {"section": "box"}, "section.width: is missing"),
        (BEAM, {"depth": [0.5, "60 cm"]}, "depth.1: must be a length"),
        (BEAM, {"depth": [0.5, True]}, "depth.1: must be a length"),
        (BEAM, {"depth": np.ones((2, 2))}, "depth.0: .*not a list of 2"),
        (FRAME, {"joints": {"A": (0, 0), "B": (5, 0, 3)}}, "joints.B: must be a list of 2"),
        (FRAME, {"joints": {"A": (0, 0), "B": jnp.ones(3)}}, "joints.B: must be a list of 2"),
        (FRAME, {"joints": {1: (0, 0), "1": (5, 0)}}, "joints.1: is given twice"),
        (FRAME, {"joints": {(0, 0): (0, 0)}}, "joints: a name must be text"),
        (FRAME, {"members": [MEMBER]}, "members: must be a dict"),
        (rk.Method(), {"order": True}, "order: must be `1` or `2`"),
        (rk.Method(), {"segments": 12.5}, "segments: must be a whole number"),
        (rk.Sqp(), {"starts": True}, "starts: must be a whole number"),
        (rk.Free(0, 1), {"max": "1 m"}, "max: must be a number"),
        (rk.Free(0, 1), {"min": rk.Free(0, 1)}, "min: must be a number"),
        (rk.Free(0, 1), {"points": np.nan}, "points: must be a whole number"),
        (rk.Swept([1]), {"values": ["1 m"]}, "values.0: must be a number"),
        (rk.Stage(), {"build": [None]}, "build.0: must be text"),
        (rk.Limits(), {"check": "eurocode6"}, "check: .*choose from"),
        (rk.Limits(), {"parts": {"p": rk.Limits()}}, r"parts.p: must be Part\("),
        (MODEL, {"material": "c30_37"}, r"material: must be Material\("),
        (MODEL, {"loads": {"own": None}}, "loads.own: must be a kind of load"),
        (MODEL, {"combinations": {"a": {"own": (1, 2, 3)}}}, "combinations.a.own: must be"),
        (Settings(), {"exports": ["pdf"]}, "exports.0: must be"),
        (Sleet(), {"reach": (1.0,)}, "reach: must be a list of 2"),
    ],
    ids=name_of,
)
def test_what_a_file_could_not_say_is_refused(record, change, message):
    with pytest.raises(rk.InputError, match=message):
        record.replace(**change)


@pytest.mark.parametrize(
    ("record", "name", "given", "meant"),
    [
        (LOAD, "per", "Length", "length"),
        (LOAD, "members", "beam", ["beam"]),
        (LOAD, "members", np.array(["a", "b"]), ["a", "b"]),
        (LOAD, "members", {"a": 1}.keys(), ["a"]),
        (LOAD, "members", range(2), ["0", "1"]),
        (LOAD, "members", None, []),
        (LOAD, "optional", "no", False),
        (LOAD, "optional", np.True_, True),
        (LOAD, "factor", Fraction(3, 2), 1.5),
        (LOAD, "factor", np.array([1.5]), 1.5),
        (LOAD, "value", jnp.array([1.0, 2.0]), [1.0, 2.0]),
        (rk.Method(), "order", "2", 2),
        (rk.Method(), "segments", 12.0, 12),
        (rk.Method(), "segments", jnp.array(12), 12),
        (ARCH, "supports", "Two-hinged", "two_hinged"),
        (ARCH, "axis", "circle", {"kind": "circle"}),
        (ARCH, "span", 40, 40),
        (rk.Limits(), "check", "eurocode2", {"kind": "eurocode2"}),
        (rk.Bar(area=1.0), "area", "Rigid", "rigid"),
        (MEMBER, "section", "round", "round"),
        # A set prints in an order of its own in each process, and the workers must agree on names.
        pytest.param(MEMBER, "hinges", {"to", "from"}, ["from", "to"], id="a set of hinges"),
        (MEMBER, "hinges", End.START, ["from"]),
        (MEMBER, "from_", np.int64(7), "7"),
        (MEMBER, "part", np.array([1.0, 0.0]), [1.0, 0.0]),
        (FRAME, "supports", {1: "Pinned"}, {"1": {"kind": "pinned"}}),
        (rk.Train(axles=[1e5]), "axles", 2e5, [2e5]),
        (Sleet(), "faces", "north", ["north"]),
        (MODEL, "loads", {"s": "sleet"}, {"s": {"kind": "sleet"}}),
    ],
    ids=name_of,
)
def test_other_spellings_are_read(record, name, given, meant):
    kept = getattr(record.replace(**{name: given}), name)
    assert repr(plain(kept)) == repr(meant)


def test_every_record_of_a_file_has_rules():
    seen = set()
    forms = [root_keys()]
    while forms:
        form = forms.pop()
        cls = form.cls if isinstance(form, RecordForm) else None
        if cls not in seen or cls is None:
            seen.add(cls)
            forms += form.parts()
    records = (seen - {None}) | {rk.Model, Settings, rk.Free, rk.Swept, rk.Polyline, rk.Spline}
    assert len(records) > 60
    for cls in filter(is_shipped, records):
        assert len(field_rules(cls)) == len(dataclasses.fields(cls)), cls


def test_many_numbers_for_one_broadcast_but_are_no_model():
    concrete = rk.Material(strength=np.array([30e6, 45e6]))
    laws = rk.Eurocode2().laws(concrete, rk.Material(strength=500e6, modulus=200e9))
    assert np.allclose(laws.strength, [20e6, 30e6])
    with pytest.raises(rk.InputError, match=r"structure\.span: .*use `Swept`"):
        rk.analyse(MODEL.replace(structure=ARCH.replace(span=[40, 50])))


def test_a_dict_that_is_spoilt_later_is_noticed():
    frame = FRAME.replace()
    frame.joints["B"] = (5, 0, 3)
    with pytest.raises(rk.InputError, match=r"structure\.joints\.B: must be a list of 2"):
        rk.analyse(MODEL.replace(structure=frame))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.analyse(ARCH), "model: must be Model"),
        (lambda: rk.optimise(MODEL, "lbfgs"), "optimiser: must be one such as"),
        (lambda: rk.sweep(MODEL, sample=2.5), "sample: must be a whole number"),
        (lambda: rk.sweep(MODEL, shard=(0, 2, 4)), "shard: must be a list of 2"),
    ],
)
def test_the_verbs_check_their_arguments(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()


TRACED_FAULTS = [
    ({"analysis": rk.Method(segments=0)}, "analysis.segments: must be from 1"),
    ({"loads": {"q": LOAD, "p": LOAD.replace(members="rib")}}, "loads.p.members: there is no"),
    ({"combinations": {"a": {"own": 1, "dek": 1}}}, "combinations.a.dek: there is no load"),
    ({"limits": rk.Limits(compression=1e7, combinations="uls")}, "there is no combination"),
    ({"material": rk.Material(modulus=30e9)}, "material.unit_weight: is missing"),
    ({"objective": "cost"}, "material.cost: is missing"),
]


@pytest.mark.parametrize("structure", [ARCH, FRAME], ids=name_of)
@pytest.mark.parametrize(("change", "message"), TRACED_FAULTS, ids=range(len(TRACED_FAULTS)))
def test_all_but_the_values_is_checked_when_every_number_is_traced(structure, change, message):
    with pytest.raises(rk.InputError, match=message):
        jax.jit(rk.analyse)(MODEL.replace(structure=structure, **change))


def test_given_numbers_and_the_optimiser_are_checked_beside_a_traced_number():
    def volume(rise, width=1.0, starts=1):
        section = rk.Rectangle(width=width, depth=rk.Free(0.3, rise))
        model = MODEL.replace(structure=ARCH.replace(rise=rise, section=section))
        return rk.least_volume(model, rk.Sqp(starts=starts))

    with pytest.raises(rk.InputError, match="width: must be more than zero"):
        jax.grad(volume)(8.0, width=-1.0)
    with pytest.raises(rk.InputError, match=r"optimiser\.starts: must be from 1"):
        jax.grad(volume)(8.0, starts=0)
    with pytest.raises(rk.InputError, match="segments: must be a whole number, not a traced"):
        jax.jit(lambda count: rk.Method(segments=count))(12)


@pytest.fixture(scope="module")
def shipped():
    return [load(name).model for name in presets.names("experiment")]


def test_a_sound_model_passes_with_its_numbers_traced(shipped):
    for model in {type(model.structure): model for model in shipped}.values():
        jax.eval_shape(validate, pinned(model))


ODD_VALUES = [
    *(None, True, False, 0, 2, 2.0, 2.5, -1, "", "2", "1 cm^2", "1 MN/m", "2 m", "20 %", "no"),
    *("rigid", "RIGID", "Length", "Two hinged", "pinned", "to", "up", "circle", "eurocode2", "box"),
    *([], [1], [1, 2], [1, 2, 3], [1, 2, 3, 4], [True, 1], [None, 1], ["to"], ["a", "b"]),
    *([[1, 2]], [[1, 2], [3, 4, 5]], [[[1, 2]]], ["1 m", "2 m"], [1, "rigid"]),
    *(rk.Free(1, 2), rk.Swept([1, 2]), [rk.Free(1, 2), 1], rk.Circle(), rk.Secant(), BEAM, LOAD),
]


def mutations(value, random):
    """An odd value in place of this one, or in place of one of its entries."""
    odd = ODD_VALUES[random.integers(len(ODD_VALUES))]
    if isinstance(value, str) and random.random() < 0.3:
        return value.upper()
    if isinstance(value, dict) and value and random.random() < 0.8:
        name = random.choice(list(value)).item()
        return {**value, name: mutations(value[name], random)}
    if (
        isinstance(value, tuple | np.ndarray)
        and np.iterable(value)
        and len(value)
        and random.random() < 0.5
    ):
        return [mutations(value[0], random), *value[1:]]
    return odd


def read_from_a_file(record, key, value):
    """None if it is refused."""
    written = plain_record(record) | {key: plain(value)}
    if own_kind(type(record)):
        del written["kind"]
    tree = parse(json.dumps(written), "").tree
    try:
        return RecordForm(type(record)).read(tree, At("", ReadingContext(presets.CONF)))
    except rk.InputError:
        return None


def made_in_python(record, name, value):
    """None if it is refused."""
    try:
        changed = record.replace(**{name: value})
        check_fields(changed)
    except rk.InputError:
        return None
    return changed


def test_python_never_makes_another_model_than_the_reader(shipped):
    random = np.random.default_rng(0)
    extras = [Settings(), rk.Sqp(), Sleet(), rk.Spring(y=1e6), rk.Stage(), rk.Mirror("A", 1.0)]
    records = {type(record): record for record in extras}
    for model in shipped:
        records |= {type(node.value): node.value for node in KeyedNode("", model).records()}
    agreed = 0
    for record in records.values():
        if isinstance(record, StandIn):
            continue
        assert plain(record.replace()) == plain(record)
        for key, field in [*fields_of(type(record)).items()] * 12:
            value = mutations(getattr(record, field.name), random)
            made = made_in_python(record, field.name, value)
            if made is None:
                continue
            read = read_from_a_file(record, key, value)
            case = f"{type(record).__name__}({key}={value!r})"
            if read is None:  # Python's own way to write a switch, or the count 2
                assert value in (0, 2.0) and field.type is not str, case
                assert getattr(made, field.name) == value, case
                continue
            agreed += 1
            assert plain(made) == plain(read), case
    assert agreed > 500
