import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

from rkopt.experiment import presets
from rkopt.experiment.schema.json_schema import json_schema
from rkopt.experiment.schema.keys_page import keys_page

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(json_schema())
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_accepts_every_example(validator):
    for path in [*HERE.glob("*.yaml"), *(presets.CONF / "experiment").glob("*.yaml")]:
        tree = json.loads(json.dumps(yaml.safe_load(path.read_text(encoding="utf-8"))))
        assert [error.json_path for error in validator.iter_errors(tree)] == [], path.name


@pytest.mark.parametrize(
    ("old", "new"),
    [("span:", "spann:"), ("fixed", "fxed"), ("kind: box", "kind: rectangle"), (", max: 56 m", "")],
)
def test_the_schema_catches_mistakes(validator, old, new):
    text = (HERE / "arch.yaml").read_text()
    assert not validator.is_valid(yaml.safe_load(text.replace(old, new)))


def test_the_page_of_keys_is_current():
    page = (HERE.parents[1] / "docs" / "keys.md").read_text(encoding="utf-8")
    assert page == keys_page(), "run `rkopt keys > docs/keys.md`"


def test_the_page_of_keys_has_no_dead_links():
    page = keys_page()
    headings = [title.lower().replace(" ", "-") for title in re.findall("(?m)^## (.*)", page)]
    assert len(set(headings)) == len(headings)
    assert set(re.findall(r"\]\(#([\w-]+)\)", page)) <= set(headings)
