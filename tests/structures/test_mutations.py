"""Change any one input of a model, and the result changes or says why not.

Numbers are traced, so all their changes share one compiled program. A change of anything else is
judged by validation, by the caveats, or by the program that it traces to.
"""

from fnmatch import fnmatch
from typing import Literal, get_args, get_origin

import jax
import numpy as np
import pytest

from rkopt import InputError
from rkopt.experiment import loads
from rkopt.model.check import Cause
from rkopt.parameters.keyed import KeyedNode
from rkopt.parameters.packing import fill, pack
from rkopt.parameters.plain import default_of, fields_of
from rkopt.parameters.record import units_of
from rkopt.search.problem import Problem
from rkopt.search.validate import validate

pytestmark = [pytest.mark.slow, pytest.mark.guard]

MODELS = {
    "arch": """
structure:
  kind: arch
  span: 30
  rise: 6
  step: 1
  axis: {kind: catenary, load_ratio: 2}
  section: {kind: box, width: 2, depth: [1.2, 0.8], web: 0.2, flange: 0.2}
material: c30_37
reinforcement: b500
loads:
  own: {kind: self_weight}
  earth: {kind: fill, level: 8, unit_weight: 18 kN/m^3}
  snow: {kind: distributed, value: 9 kN/m, between: [0.1, 0.4], optional: true}
  posts: {kind: weights, values: [90 kN, 50 kN], at: [0.2, 0.7]}
  season: {kind: temperature, change: 5, range: 15, gradient: 8}
  crown: {kind: jack, force: 100 kN}
  sinks: {kind: settlement, joint: left, move: [-2 mm, -5 mm], rotation: 1 mrad}
limits: {compression: 10 MPa, tension: 1 MPa, displacement: 50 mm}
analysis: {segments: 1}
""",
    "frame": """
structure:
  kind: frame
  joints: {A: [0, 0], B: [0, 4], C: [8, 4], D: [8, 0]}
  supports: {A: {kind: spring, x: rigid, y: 90 MN/m, rotation: 9 MN*m/rad}, D: roller}
  members:
    left: {from: A, to: B, section: {kind: rectangle, width: 0.3, depth: 0.5}}
    roof: {from: B, to: C, rise: 1, hinges: [to],
           section: {kind: generic, area: 0.2, inertia: 0.004, depth: 0.6, shear_area: 0.1}}
    right: {from: C, to: D, section: {kind: rectangle, width: 0.3, depth: 0.4}}
    brace: {from: A, to: C, material: steel, cable: true, section: {kind: bar, area: 0.001}}
    tie: {from: A, to: D, material: steel, section: {kind: bar, area: 0.002}}
material: c30_37
materials: {steel: s355, spare: {modulus: 70 GPa}}
loads:
  own: {kind: self_weight}
  gust: {kind: point, joint: B, force: [9 kN, -2 kN], moment: 3 kN*m, group: wind}
  draught: {kind: distributed, members: [right], value: 2 kN/m, direction: left, group: wind}
  sun: {kind: temperature, members: [tie], gradient: 10}
  slides: {kind: settlement, joint: D, move: [3 mm, -4 mm]}
combinations:
  ultimate: {own: [1, 1.35], gust: 1.5, draught: 1.5, sun: 1, slides: 1}
  service: {gust: 1, draught: 1}
limits:
  compression: 10 MPa
  tension: 2 MPa
  combinations: [ultimate]
  parts:
    steel: {members: [brace, tie], tension: 200 MPa}
    sway: {joints: [B], displacement: 20 mm, combinations: [service]}
analysis: {segments: 1}
""",
    "stages": """
structure:
  kind: tied_arch
  span: 30
  rise: 6
  panels: 2
  rib: {kind: rectangle, width: 0.6, depth: 0.9}
  deck: {kind: rectangle, width: 0.8, depth: 0.7}
  tie: {kind: bar, area: 0.01}
  hanger: {kind: bar, area: 0.002}
  made_of: {tie: steel, hangers: steel}
  stages:
    cast: {hinges: [rib_1]}
    closed: {load: [finishes]}
    old: {creep: 2, load: [dries]}
material: c30_37
materials: {steel: s355}
loads:
  own: {kind: self_weight}
  finishes: {kind: distributed, members: [deck], value: 9 kN/m}
  jacks: {kind: prestress, member: tie_1, stroke: 9 mm}
  dries: {kind: shrinkage, members: [rib, deck], strain: 0.0002}
limits: {compression: 10 MPa, tension: 200 MPa}
analysis: {segments: 1}
""",
    "section": """
structure:
  kind: section
  section: {kind: rectangle, width: 0.3, depth: 0.6, cover: 0.05,
            top_steel: 0.001, bottom_steel: 0.002}
  forces: {span: [-90 kN, 150 kN*m], pier: [-50 kN, -90 kN*m]}
material: c30_37
reinforcement: b500
limits:
  check: {kind: cracked_stress, steel: 300 MPa}
  parts: {edges: {compression: 20 MPa, combinations: [pier]}}
""",
    "shell": """
structure:
  kind: dome
  radius: 10
  rise: 4
  thickness: 0.1
  edge: sliding
  theory: membrane
  ring: {width: 0.3, depth: 0.4, material: steel}
material: c30_37
materials: {steel: s355, spare: {modulus: 70 GPa}}
loads: {own: {kind: self_weight}, snow: {kind: plan, value: 1 kPa}}
limits: {compression: 10 MPa, buckling: 3, parts: {hoop: {members: [ring], tension: 200 MPa}}}
analysis: {segments: 2}
""",
}
PROPERTY = "a preset brings it, and nothing here needs it"
EXEMPT = {
    "*": {
        "material*.strength": PROPERTY,
        "material*.poisson": PROPERTY,
        "material*.expansion": PROPERTY,
    },
    "frame": {
        "loads.gust.optional": "one of a group is optional already",
        "loads.draught.optional": "one of a group is optional already",
    },
    "section": {
        "reinforcement.expansion": PROPERTY,
        "reinforcement.strength": "the check is given its own limit on the steel's stress",
    },
    "shell": {"materials.steel.modulus": "the ring of a membrane is statically determinate"},
}
WARNED = {
    "arch": {"reinforcement.*": "`reinforcement`"},
    "frame": {
        "materials.spare.*": "`materials.spare`",
        "structure.members.roof.section.shear_area": "`shear_area`",
        "loads.sun.*": "`loads.sun.gradient`",
        "combinations.ultimate.sun": "`loads.sun.gradient`",
        "loads.slides.move.0": "`slides` has no effect in x",
    },
    "shell": {"materials.spare.*": "`materials.spare`"},
}
"""Inputs that are idle on purpose, each with the words of its warning."""
STATIC_SAMPLE = 4
"""Changes of each model that are traced. Raise it to try them all."""


def model_of(name):
    return loads(MODELS[name]).model


def is_quiet(model, changed):
    """Whether the change is neither refused nor remarked on."""
    try:
        validate(changed)
    except InputError:
        return False
    return changed.structure.caveats(changed) == model.structure.caveats(model)


def matching(key, patterns):
    return [pattern for pattern in patterns if fnmatch(key, pattern)]


def unexplained(name, keys):
    explained = {**EXEMPT["*"], **EXEMPT.get(name, {}), **WARNED.get(name, {})}
    return [key for key in keys if not matching(key, explained)]


def dotted(path):
    """A pytree path as the key that the experiment file uses."""
    names = [jax.tree_util.keystr((step,), simple=True).rstrip("_") for step in path]
    return ".".join(name for name in names if name != "through")


def keys_of_numbers(model):
    for path, leaf in jax.tree.leaves_with_path(model):
        for index in np.ndindex(np.shape(leaf)):
            yield ".".join([dotted(path), *map(str, index)])


@pytest.mark.parametrize("name", MODELS)
def test_every_number_has_an_effect(name):
    model = model_of(name)
    layout, numbers = pack(model)
    analysis = jax.jit(Problem(layout).analysis)

    def result(numbers):
        """Less the arrangements of the loads, which only echo their factors."""
        leaves = jax.tree.leaves(analysis(numbers), is_leaf=lambda node: isinstance(node, Cause))
        return [np.asarray(leaf, float) for leaf in leaves if not isinstance(leaf, Cause)]

    def alike(first, second):
        scale = np.abs(first[np.isfinite(first)]).max(initial=0)
        return np.allclose(first, second, rtol=0, atol=1e-7 * scale + 1e-7, equal_nan=True)

    random = np.random.default_rng(12)
    before = result(numbers)
    idle = []
    for place, key in enumerate(keys_of_numbers(model)):
        changed = numbers.copy()
        changed[place] += random.uniform(0.03, 0.07) * (numbers[place] or 1)
        same_result = all(map(alike, before, result(changed)))
        if same_result and is_quiet(model, fill(layout.indices(), changed)):
            idle.append(key)
    assert not unexplained(name, idle)

    warnings = " ".join(model.structure.caveats(model).warnings)
    for pattern, words in WARNED.get(name, {}).items():
        assert words in warnings
        assert set(filter(lambda key: fnmatch(key, pattern), keys_of_numbers(model))) <= set(idle)


def other_values(value, field):
    """Of a switch, a word, a count or a list of names."""
    if isinstance(value, bool):
        return [not value]
    if get_origin(field.type) is Literal:
        return [word for word in get_args(field.type) if word != value]
    if isinstance(value, int):
        return [value + 1]
    default = default_of(field)
    return [default] if isinstance(default, tuple | None) and value != default else []


def static_changes(model):
    for node in KeyedNode("", model).records():
        record = node.value
        for key, field in fields_of(type(record)).items():
            if field.name in units_of(record):
                continue
            for value in other_values(getattr(record, field.name), field):
                changed = record.replace(**{field.name: value})
                yield f"{node.key}.{key}".lstrip("."), with_record(model, record, changed)


def with_record(model, old, new):
    def swap(node):
        return new if node is old else node

    return jax.tree.map(swap, model, is_leaf=lambda node: node is old)


def program_of(model):
    layout, numbers = pack(model)
    problem = Problem(layout)
    traced = jax.make_jaxpr(lambda numbers: problem.assess(numbers, np.zeros(0), problem.mesh))(
        numbers
    )
    return str(traced), [np.asarray(constant).tobytes() for constant in traced.consts]


@pytest.mark.parametrize("name", MODELS)
def test_every_word_has_an_effect(name):
    model = model_of(name)
    quiet = [(key, changed) for key, changed in static_changes(model) if is_quiet(model, changed)]
    sample = np.random.default_rng(12).permutation(len(quiet))[:STATIC_SAMPLE]
    program = program_of(model)
    assert program_of(model_of(name)) == program
    idle = [quiet[k][0] for k in sample if program_of(quiet[k][1]) == program]
    assert not unexplained(name, idle)
