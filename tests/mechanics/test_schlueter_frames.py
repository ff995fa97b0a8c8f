"""Every worked frame of Schlüter's book that has its figures in tests/data."""

import json
from pathlib import Path

import pytest

from rkopt import Bar, Distributed, Frame, Generic, Material, Member, Point, Settlement, Temperature
from tests.frames import solve

DATA = Path(__file__).parents[1] / "data" / "schlueter_frames.json"
EXAMPLES = json.loads(DATA.read_text(encoding="utf-8"))["examples"]


def loads_of(case):
    for joint, *force in case.get("joint_forces", ()):
        yield Point(joint=joint, force=force)
    for members, axis, *value in case.get("line_loads", ()):
        yield Distributed(members=members, value=value, direction={"x": "right", "y": "up"}[axis])
    warming = case.get("warming", {})
    for change in set(warming.values()):
        yield Temperature(change=change, members=[m for m in warming if warming[m] == change])
    for joint, move in case.get("moves", {}).items():
        yield Settlement(joint=joint, move=move)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example["name"])
def test_the_books_figures(example):
    members = {
        f"{start}-{end}": Member(
            from_=start,
            to=end,
            section=Bar(area=area or "rigid")
            if pinned
            else Generic(area=area or "rigid", inertia=inertia, shear_area=shear),
        )
        for start, end, inertia, area, shear, pinned in example["members"]
    }
    frame = Frame(joints=example["joints"], supports=example["supports"], members=members)
    material = Material(modulus=example["modulus"], expansion=example["expansion"])
    named = [
        {f"{i} {k}": load for k, load in enumerate(loads_of(case))}
        for i, case in enumerate(example["cases"])
    ]
    loads = {name: load for case in named for name, load in case.items()}
    bent, sheared = (solve(frame, material.replace(shear_modulus=g), **loads) for g in (1e300, 1.0))

    def read(name, quantity, place):
        if quantity in ("M_i", "M_j", "N_mid"):
            force, station = {"M_i": (2, 0), "M_j": (2, -1), "N_mid": (0, 24)}[quantity]
            return sheared[name].forces[force, list(members).index(place), station]
        joint = list(frame.joints).index(place)
        bending, both = (cases[name].displacements[1, joint] for cases in (bent, sheared))
        x, y, _ = sheared[name].reactions[:, joint]
        return {"Rx": x, "Ry": y, "uy_bending": bending, "uy_shear": both - bending}[quantity]

    for case, names in zip(example["cases"], named, strict=True):
        for quantity, place, recomputed, printed, tolerance in case["figures"]:
            value = sum(read(name, quantity, place) for name in names)
            assert value == pytest.approx(recomputed, rel=1e-6)
            if tolerance is not None:
                assert value == pytest.approx(printed, rel=tolerance)
