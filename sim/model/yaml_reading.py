"""From YAML or JSON text to plain data and the line of each key, within the input limits."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, YAMLError, events

from sim.model.errors import InputError
from sim.model.expressions import NUMBER
from sim.model.limits import MAX_NESTING, MAX_VALUES
from sim.model.mistakes import KeyPath, Origin, shown

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_TEXT_KEYS = {"name", "from", "to"}


def read_yaml(text: str, name: str) -> tuple[Any, Origin]:
    """The one document in `text`, and where in the file `name` each of its keys stands."""
    reader = _Reader(text, name)
    try:
        return reader.document(), reader.origin
    except YAMLError as error:
        raise InputError(f"{name}: {error}") from None


class _Reader:
    """Builds the data from the parser's events, so that a limit stops it before the work is done."""

    def __init__(self, text: str, name: str) -> None:
        self.events: Iterator[Any] = YAML(typ="safe", pure=True).parse(text)
        self.lines: dict[KeyPath, int] = {}
        self.origin = Origin(name, self.lines)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        data = None
        for event in self.events:
            if isinstance(event, events.NodeEvent):
                found = self._value(event, ())
                if data is not None and found is not None:
                    raise self._error(event, (), "a second document starts here; keep one scenario in a file")
                data = data if found is None else found
        return data

    def _error(self, event: Any, path: KeyPath, message: str) -> InputError:
        return Origin(self.origin.name, {path: event.start_mark.line + 1}).error(path, message)

    def _value(self, event: Any, path: KeyPath) -> Any:
        self.lines.setdefault(path, event.start_mark.line + 1)
        if len(path) > MAX_NESTING:
            raise self._error(event, (), f"nested deeper than the limit of {MAX_NESTING} levels")
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, path, f"no complete anchor {shown('&' + event.anchor)} stands above")
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise self._error(event, path, f"a scenario has no tags; remove {shown(event.tag)}")
        before = self.values
        self._count(event, 1)
        if isinstance(event, events.MappingStartEvent):
            value = self._mapping(path)
        elif isinstance(event, events.SequenceStartEvent):
            value = [self._value(item, (*path, index)) for index, item in enumerate(self._children())]
        else:
            value = _scalar(event, path)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            message = f"more than the limit of {MAX_VALUES:,} values, with each alias counted in full"
            raise self._error(event, (), message)

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), events.CollectionEndEvent):
            yield event

    def _mapping(self, path: KeyPath) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for event in self._children():
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, path, "a key must be plain text")
            key = _text(event)
            if key in mapping:
                first = self.lines[(*path, key)]
                raise self._error(event, (*path, key), f"given twice, first on line {first}; keep one")
            self.lines[(*path, key)] = event.start_mark.line + 1
            mapping[key] = self._value(next(self.events), (*path, key))
        return self._merged(mapping, path) if "<<" in mapping else mapping

    def _merged(self, mapping: dict[str, Any], path: KeyPath) -> dict[str, Any]:
        bases = mapping.pop("<<")
        merged: dict[str, Any] = {}
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, dict):
                raise self.origin.error((*path, "<<"), f"only mappings can be merged, not {shown(base)}")
            merged |= {key: value for key, value in base.items() if key not in merged}
        return merged | mapping


def _text(event: Any) -> str:
    # JSON escapes a character beyond U+FFFF as two halves, which the parser leaves apart.
    text: str = event.value
    return text if text.isascii() else text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _scalar(event: Any, path: KeyPath) -> Any:
    text = _text(event)
    if event.style or event.tag or (text and path and path[-1] in _TEXT_KEYS):
        return text
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(r"[-+]?[0-9]{1,18}", text):
        return int(text)
    return float(text) if len(text) < 100 and re.fullmatch(f"[-+]?{NUMBER}", text) else text
