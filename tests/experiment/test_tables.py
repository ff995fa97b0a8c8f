from pathlib import Path

import numpy as np
import pytest

from rkopt.experiment import load
from rkopt.parameters.record import InputError

HERE = Path(__file__).parent
POINTS = [[0, 0], [20.5, 7.125], [41, 9.5], [82, 0]]
JOINTS = {"A": [0, 0], "B": [0, 5.5], "C": [10, 5.5], "D": [10, 0]}


def axis(folder, table, encoding="utf-8"):
    (folder / "axis.csv").write_bytes(table.encode(encoding))
    text = (HERE / "arch.yaml").read_text().replace("parabola", "table, points: axis.csv")
    (folder / "arch.yaml").write_text(text)
    return np.asarray(load(folder / "arch.yaml").model.structure.axis.points).tolist()


def joints(folder, table):
    (folder / "joints.csv").write_text(table)
    frame = load(HERE / "frame.yaml", [f"structure.joints={folder / 'joints.csv'}"]).model.structure
    return {name: list(place) for name, place in frame.joints.items()}


@pytest.mark.parametrize(
    "table",
    [
        "0,0\n20.5,7.125\n41,9.5\n82,0",
        "x,y\r\n0, 0\r\n20.5, 7.125\r\n\r\n41, 9.5\r\n82, 0\r\n,\r\n",
        "0;0\n20,5;7,125\n41;9,5\n82;0\n",
        "sep=;\nBrücke 2, Achse;;\n;;\n;X;Y\n;0;0\n;20,5;7,125\n;41;9,5\n;82;0\n",
        '"x","y"\n"0","0"\n"20,5","7,125"\n"41","9,5"\n"82","0"\n',
        "x\ty\n0\t0\n20,5\t7,125\n41\t9,5\n82\t0\n",
        "# x  y\n 0.0  0\n20.5  7.125\n# the crown\n41.0  9.5\n82.0  0\n",
        "y,x\n0,0\n7.125,20.5\n9.5,41\n0,82\n",
        "no,x,z,note\n1,0,0,left\n2,20.5,7.125\n3,41,9.5,crown\n4,82,0,\n",
        "x [mm],y (cm)\n0,0\n20500,712.5\n41000,950\n82000,0\n",
        "x_mm;y in mm\n0;0\n20 500;7 125\n41 000;9 500\n82 000;0\n",
        "```csv\n0.000;0.000\n20.500;7.125\n41.000;9.500\n82.000;0.000\n```\n",
        "Span,82\nx,y\n0,0\n20.5,7.125\n41,9.5\n82,0\n",
        "x,y\nm,mm\n0,0\n20.5,7125\n41,9500\n82,0\n",
        "0 m,0 m\n20.5 m,7125 mm\n41 m,9.5 m\n82 m,0\n",
    ],
)
def test_axis_tables_as_people_save_them(tmp_path, table):
    assert axis(tmp_path, table) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    assert axis(tmp_path, "Länge;Höhe\n0;0\n20,5;7,125\n41;9,5\n82;0\n", encoding) == POINTS


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0;0\n20;7,125\n82;0\n", "line 2: `7,125` is ambiguous"),
        ("0;0\n1.200;7,5\n2000;0\n", "line 2: `1.200` is ambiguous"),
        ("x,y\n0,0\n20,5,7,1\n82,0\n", "line 3: .*decimal commas"),
        ("x,y,\n0,0\n20,5,7\n82,0\n", "line 3: .*decimal commas"),
        ("0,0\n20,5,7\n82,0\n", "line 2: has 3 columns"),
        ("x,y\n0,\n20,7\n41,9\n82,0\n", "line 2: a number is missing"),
        ("x,y\nO,0\n20,7\n41,9\n82,0\n", "line 2: a number is missing"),
        ("x,y\n0,0\n20,\n41,9\n82,0\n", "line 3: a value is missing"),
        ("x,y\n0,0\n20,#REF!\n41,9\n82,0\n", "line 3: `#REF!` is not a number"),
        ("x,y\n0,0\n#REF!,7\n41,9\n82,0\n", "line 3: `#REF!` is not a number"),
        ("x,y,z\n0,0,0\n41,0,9\n82,0,0\n", "structures are plane"),
        ("x [kN],y\n0,0\n41,9\n82,0\n", "line 1: .*force"),
        ("All in mm\nx,y\n0,0\n41,9\n82,0\n", r"line 1: .*`x \[mm\]`"),
        ("x;y\n0;0\n20.500;7.125\n82.000;0\n", "line 3: `20.500` is ambiguous"),
        ("x in Zoll,y\n0,0\n41,9\n82,0\n", "line 1: there is no unit `Zoll`"),
        ("no,x,y\n1,0,0\n2,41,9\n3,82,0\nTotal,123,9\n", "line 5: is a row of sums"),
        ("x,y\nn/a,n/a\n20,7\n41,9\n82,0\n", "line 2: a number is missing"),
        ("x,y\n0,0\n#REF!,#REF!\n41,9\n82,0\n", "line 3: `#REF!` is not a number"),
        ("x [yd],y\n0,0\n41,9\n82,0\n", "line 1: only one heading has a unit"),
        ("x,y\n", "has no rows"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=rf"structure\.axis\.points: .*axis\.csv.*{message}"):
        axis(tmp_path, table)


@pytest.mark.parametrize(
    "table",
    [
        "A,0,0\nB,0,5.5\nC,10,5.5\nD,10,0\n",
        "Hall 3\n\nKnoten;x [m];y [m]\nA;0;0\nB;0;5,5\n;;\nC;10;5,5\nD;10;0\n",
        "x,y,joint\n0,0,A\n0,5.5,B\n10,5.5,C\n10,0,D\n",
        ",joint,x,y\n0,A,0,0\n1,B,0,5.5\n2,C,10,5.5\n3,D,10,0\n",
    ],
)
def test_joint_lists(tmp_path, table):
    assert joints(tmp_path, table) == JOINTS


def test_a_joint_listed_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: `A` is given twice"):
        joints(tmp_path, "A,0,0\nB,0,5\nA,10,5\n")
