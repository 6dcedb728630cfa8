"""From plain data to the text of a scenario file."""

import io
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.representer import RepresenterError

from sim.model.errors import InputError


def write_yaml(data: dict[str, Any]) -> str:
    """`data` in its own order, with the innermost mappings and lists on one line each."""
    yaml, text = YAML(typ="safe", pure=True), io.StringIO()
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.width = 1_000_000
    try:
        yaml.dump(data, text)
    except RepresenterError:
        raise InputError("a scenario with a scipy.stats life cannot be written as YAML; pickle it") from None
    return text.getvalue()
