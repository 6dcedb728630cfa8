"""A scenario as it was written, expressions and all, from which it can be evaluated again."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import Any

from sim.model.base import Frozen
from sim.model.expressions import NAME, Value, evaluate, names_in
from sim.model.fields import Numbers, Range, by_name
from sim.model.limits import MAX_NESTING, MAX_VALUES
from sim.model.mistakes import KeyPath, Mistake, shown

_NUMBER = Range()


def plain(data: object) -> Any:
    """A copy of `data` made of dicts, lists, numbers and text. Typed parts keep the keys they were given."""
    counter = count(1)

    def copy(value: Any, path: KeyPath) -> Any:
        if len(path) > MAX_NESTING:
            raise Mistake(f"nested deeper than the limit of {MAX_NESTING} levels", *path[:3])
        if next(counter) > MAX_VALUES:
            raise Mistake(f"the scenario holds more than the limit of {MAX_VALUES:,} values")
        if isinstance(value, Frozen):
            value = {
                field.alias or name: getattr(value, name)
                for name, field in type(value).model_fields.items()
                if name in value.model_fields_set or name in ("model", "type")
            }
        elif hasattr(value, "tolist") and not isinstance(value, type):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {key: copy(item, (*path, str(key))) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [copy(item, (*path, index)) for index, item in enumerate(value)]
        return str(value) if isinstance(value, Decimal | Fraction) else value

    return copy(data, ())


def evaluate_parameters(written: object) -> dict[str, Value]:
    """The parameters' values. Each may use those before it."""
    values: dict[str, Value] = {}
    named = by_name({} if written is None else written)
    for name, value in named.items():
        if not re.fullmatch(NAME, name):
            raise Mistake("a parameter's name takes letters, digits and _, and no digit first", name)
        try:
            result = evaluate(value, values) if isinstance(value, str) else value
            reader = Numbers(_NUMBER) if isinstance(result, list | tuple) else _NUMBER
            values[name] = reader.read(result, values)
        except Mistake as mistake:
            if later := sorted(mentioned(value) & named.keys() - values.keys()):
                remedy = "a parameter may use only those above it"
                raise Mistake(f"uses {shown(later[0])} before it has a value; {remedy}", name) from None
            raise Mistake(str(mistake), name, *mistake.path) from None
    return values


def mentioned(written: object) -> set[str]:
    """Every word in a piece of a scenario that could name a parameter."""
    if isinstance(written, str):
        return names_in(written)
    if isinstance(written, dict):
        written = list(written.values())
    return set().union(*map(mentioned, written)) if isinstance(written, list) else set()
