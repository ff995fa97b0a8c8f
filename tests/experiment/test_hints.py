"""A hint mends a slip of the pen. It never offers another code, grade or material."""

import pytest

from rkopt import InputError
from rkopt.experiment import dumps, load, presets
from rkopt.parameters.names import check_name


def refusal(override):
    with pytest.raises(InputError) as caught:
        load("concrete_section", [override])
    return caught.value.cause


@pytest.mark.parametrize("name", ["gl32h", "s460", "s500", "c355", "C45/55", "timber_c30"])
def test_an_unknown_grade_gets_the_whole_list(name):
    listed = ", ".join(presets.names("material"))
    assert refusal(f"material={name}").endswith(f"choose from {listed}")


@pytest.mark.parametrize("name", ["eurocode3", "Eurocode 6", "eurocode"])
def test_another_code_is_not_suggested(name):
    assert "did you mean" not in refusal(f"limits.check={name}")


@pytest.mark.parametrize(
    ("override", "meant"),
    [
        ("limits.check=eurcode2", "eurocode2"),
        ("limits.check=Eurocode 2", "eurocode2"),
        ("material=timbre_c24", "timber_c24"),
        ("material=c3037", "c30_37"),
    ],
)
def test_a_slip_is_mended(override, meant):
    assert f"did you mean `{meant}`" in refusal(override)


def test_a_long_list_says_where_the_rest_is():
    with pytest.raises(InputError, match="in `rkopt list experiments`"):
        load("viaduct_9")
    joints = [f"deck_{k}" for k in range(2000)]
    with pytest.raises(InputError, match=r"the 2,000 in the model, such as deck_200\b"):
        check_name("to", "deck_2000", joints, "joint")


@pytest.mark.parametrize(
    ("title", "encoding", "warned"),
    [("Мост", "cp1251", True), ("拱桥", "gbk", True), ("Größe ·····", "cp1252", False)],
)
def test_another_code_page_is_warned_of(title, encoding, warned, tmp_path):
    file = tmp_path / "section.yaml"
    file.write_text(f"title: {title}\n{dumps(load('concrete_section').model)}", encoding)
    warnings = load(file).warnings
    assert ["line 1" in text and "UTF-8" in text for text in warnings] == [True] * warned
