"""Structures that between them have every kind of support, member, load and awkward name."""

from rkopt.loads import (
    Distributed,
    Jack,
    Lane,
    Point,
    Prestress,
    SelfWeight,
    Settlement,
    Temperature,
)
from rkopt.model.limits import Limits
from rkopt.model.model import Method, Model
from rkopt.parameters.choices import Free
from rkopt.sections.material import Material
from rkopt.sections.shapes import Bar, Box, Generic, Rectangle, TSection
from rkopt.structures.frames.arch import Arch
from rkopt.structures.frames.frame import Frame
from rkopt.structures.frames.influence_lines import InfluenceLine
from rkopt.structures.frames.parts import Member, Roller, Spring

CONCRETE = Material(modulus=30e9, unit_weight=25e3, expansion=1e-5)
FREE_DEPTH = Free(0.6, 3.0, points=3)
MARKUP, FORMULA, MATHS, CODE = "<script>&Ö", "=1+1", "_$x^$", "'''\"\"\"\\\nexit()"


def arch(depth=FREE_DEPTH, **limits):
    return Model(
        structure=Arch(
            span=80.0, rise=14.0, section=Box(width=1.4, web=0.15, flange=0.2, depth=depth)
        ),
        material=CONCRETE,
        loads={
            "own": SelfWeight(),
            "deck": Distributed(value=46e3),
            "traffic": Lane(value=12e3),
            "jacks": Jack(force=20e3),
            "season": Temperature(range=10.0),
        },
        limits=Limits(**{"compression": 9e6, "tension": 1e6} | limits),
        analysis=Method(segments=12),
    )


def hall():
    """Two bays. The second has a curved roof, and a tie that passes through a joint of the post."""
    post = Rectangle(width=0.4, depth=0.5)
    members = {
        MARKUP: Member(from_="A", to="B", section=Rectangle(width=0.4, depth=[0.4, 0.7])),
        FORMULA: Member(
            from_="C", to="B", section=TSection(width=1, depth=0.7, web=0.3, flange=0.2)
        ),
        MATHS: Member(from_="D", to="C", section=post, hinges=["to"]),
        CODE: Member(from_="C", to="-1", section=post, rise=1.5),
        "post": Member(from_="-1", to="F", section=Generic(area="rigid", inertia=4e-3, depth=0.5)),
        "brace": Member(from_="A", to="C", section=Bar(area=0.01)),
        "stay": Member(from_="B", to="D", section=Bar(area=0.01)),
    }
    structure = Frame(
        joints={"A": (0, 0), "B": (0, 5), "C": (10, 5), "D": (10, 0), "-1": (18, 6), "F": (18, 0)},
        supports={
            "A": "fixed",
            "D": Roller(angle=0.4),
            "F": Spring(x=2e7, y="rigid", rotation=3e7),
        },
        members=members,
        influence_lines={MATHS: InfluenceLine(of="M", member=FORMULA, at=0.3, members=[FORMULA])},
    )
    loads = {
        "own": SelfWeight(members=[MARKUP, FORMULA, MATHS, CODE, "stay"]),
        FORMULA: Distributed(
            members=[FORMULA], value=[5e3, 12e3], between=(0.2, 0.9), direction=4.0
        ),
        MARKUP: Distributed(members=[MARKUP], value=[3e4, 0], direction="right", group="wind"),
        MATHS: Point(member="brace", at=0.5, force=(1e3, -2e3), moment=500.0),
        CODE: Point(joint="-1", force=(1e4, -2e4), moment=5e3),
        "sun": Temperature(members=[FORMULA, MATHS, CODE], change=15.0, gradient=5.0),
        "sink": Settlement(joint="F", move=(0.003, -0.01), rotation=0.001),
        "slide": Settlement(joint="D", move=(0.002, -0.004)),
        "stressing": Prestress(member="stay", force=5e4),
    }
    limits = Limits(compression=12e6, tension=12e6, displacement=0.05)
    return Model(structure=structure, material=CONCRETE, loads=loads, limits=limits)
