"""Every key, as a JSON Schema for editors."""

import json

from rkopt.experiment import presets
from rkopt.experiment.schema.forms import JsonSchema
from rkopt.experiment.schema.mappings import object_schema
from rkopt.experiment.schema.notes import notes_of
from rkopt.experiment.schema.root import CODE_NOTE, root_keys
from rkopt.experiment.settings import Settings
from rkopt.model.model import Model
from rkopt.parameters.plain import PlainData


def json_schema() -> str:
    """It offers the usual spellings: the reader accepts more, such as any letter case."""
    definitions: JsonSchema = {}
    notes = notes_of(Model) | notes_of(Settings)
    properties = root_keys().properties(definitions, notes)
    for name, group in (("Material", "material"), ("Optimiser", "optimiser")):
        definitions[name] = _or_preset(definitions[name], presets.names(group))
    properties["code"] = {"description": CODE_NOTE, "enum": [*presets.names("code")]}
    # A code's loads have their kinds already, and the file may change just one of their keys.
    loads = properties["loads"]
    properties["loads"] = {"type": "object"}
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "rkopt experiment",
        **object_schema(properties, root_keys().required()),
        "if": {"required": ["code"]},
        "else": {"properties": {"loads": loads}},
        "definitions": definitions,
    }
    return json.dumps(schema, indent=1)


def _or_preset(record: PlainData, names: list[str]) -> JsonSchema:
    """The schema of a record or of a family, for which the name of a preset may stand."""
    assert isinstance(record, dict)
    preset: JsonSchema = {"enum": [*names]}
    options: list[PlainData] = [record]
    properties = record.get("properties")
    if isinstance(properties, dict):
        properties["preset"] = preset
    else:  # an optimiser's keys may stand without a kind, to change the default one
        options.append({"type": "object", "not": {"required": ["kind"]}})
    if names:
        options.append(preset)
    return {"anyOf": options}
