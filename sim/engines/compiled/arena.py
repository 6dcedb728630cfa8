"""Lets compiled code use the rules' dataclasses as Python does: attributes, lists and loops.

`pack` copies a graph of objects into one array of 8-byte cells. An object is its fields in order, a list is
its length and then its items, and a reference is the distance to what it names. In compiled code each is a
bare pointer, so nothing is allocated or counted. Indices are not checked, and cannot be negative.
"""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

from sim.rules.state import Unit

Arena = NDArray[np.int64]

_CELL = ir.IntType(64)
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}


@cache
def _fields(cls: type) -> dict[str, Any]:
    return get_type_hints(cls)


def pack(unit: Unit) -> Arena:
    """A copy of `unit` and all that it refers to."""
    integers: list[int] = []
    floats: dict[int, float] = {}
    places: dict[int, int] = {}
    waiting: list[tuple[Any, Any]] = []

    def place(item: Any, hint: Any) -> int:
        if id(item) not in places:
            places[id(item)] = len(integers)
            integers.extend([0] * (len(item) + 1 if isinstance(item, list) else len(_fields(hint))))
            waiting.append((item, hint))
        return places[id(item)]

    place(unit, Unit)
    while waiting:
        item, hint = waiting.pop()
        if isinstance(item, list):
            cells = [(len(item), int), *zip(item, get_args(hint) * len(item), strict=True)]
        else:
            cells = [(getattr(item, name), kind) for name, kind in _fields(hint).items()]
        for at, (value, kind) in enumerate(cells, places[id(item)]):
            if kind is float:
                floats[at] = value
            else:
                integers[at] = value if kind is int or kind is bool else place(value, kind) - at
    arena = np.array(integers, np.int64)
    arena.view(np.float64)[list(floats)] = list(floats.values())
    return arena


class _Object(types.Type):  # type: ignore[misc]
    def __init__(self, cls: type) -> None:
        self.cls = cls
        super().__init__(cls.__name__)


class _List(types.IterableType):  # type: ignore[misc]
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"ListOf{item}")

    @property
    def iterator_type(self) -> "_Iterator":
        return _Iterator(f"IteratorOf{self.item}", self.item)


class _Iterator(types.SimpleIteratorType):  # type: ignore[misc]
    """Points to two pointers: the last cell given out, and the list's last cell."""


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        pointer = _CELL.as_pointer()
        super().__init__(
            manager, numba_type, pointer.as_pointer() if isinstance(numba_type, _Iterator) else pointer
        )


for _type in (_Object, _List, _Iterator):
    register_model(_type)(_Pointer)


def _numba_type(hint: Any) -> Any:
    if get_origin(hint) is list:
        return _List(_numba_type(get_args(hint)[0]))
    return _SCALARS.get(hint) or _Object(hint)


def _cell(builder: Any, start: Any, offset: Any) -> Any:
    return builder.gep(start, [_CELL(offset) if isinstance(offset, int) else offset])


def _load(builder: Any, cell: Any, numba_type: Any) -> Any:
    if numba_type == types.float64:
        return builder.load(builder.bitcast(cell, ir.DoubleType().as_pointer()))
    bits = builder.load(cell)
    if numba_type == types.boolean:
        return builder.icmp_signed("!=", bits, _CELL(0))
    return bits if numba_type == types.int64 else _cell(builder, cell, bits)


def _store(builder: Any, cell: Any, numba_type: Any, value: Any) -> None:
    if numba_type == types.float64:
        cell = builder.bitcast(cell, ir.DoubleType().as_pointer())
    elif numba_type == types.boolean:
        value = builder.zext(value, _CELL)
    elif numba_type != types.int64:
        value = builder.ashr(
            builder.sub(builder.ptrtoint(value, _CELL), builder.ptrtoint(cell, _CELL)), _CELL(3)
        )
    builder.store(value, cell)


def _field(builder: Any, owner: _Object, start: Any, name: str) -> tuple[Any, Any]:
    fields = _fields(owner.cls)
    return _cell(builder, start, list(fields).index(name)), _numba_type(fields[name])


@infer_getattr
class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Object

    def generic_resolve(self, owner: _Object, name: str) -> Any:
        return _numba_type(_fields(owner.cls)[name]) if name in _fields(owner.cls) else None


@lower_getattr_generic(_Object)
def _get_attribute(context: Any, builder: Any, owner: _Object, start: Any, name: str) -> Any:
    return _load(builder, *_field(builder, owner, start, name))


@lower_setattr_generic(_Object)
def _set_attribute(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    cell, numba_type = _field(builder, signature.args[0], arguments[0], name)
    _store(builder, cell, numba_type, context.cast(builder, arguments[1], signature.args[1], numba_type))


@type_callable(len)
def _type_len(context: Any) -> Callable[..., Any]:
    return lambda items: types.int64 if isinstance(items, _List) else None


@type_callable(operator.getitem)
def _type_getitem(context: Any) -> Callable[..., Any]:
    return lambda items, index: items.item if isinstance(items, _List) else None


@type_callable(operator.setitem)
def _type_setitem(context: Any) -> Callable[..., Any]:
    return lambda items, index, value: types.none if isinstance(items, _List) else None


@lower_builtin(len, _List)
def _len(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(arguments[0])


@lower_builtin(operator.getitem, _List, types.Integer)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    items, index = arguments
    return _load(builder, _cell(builder, _cell(builder, items, 1), index), signature.args[0].item)


@lower_builtin(operator.setitem, _List, types.Integer, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    items, index, value = arguments
    item = signature.args[0].item
    value = context.cast(builder, value, signature.args[2], item)
    _store(builder, _cell(builder, _cell(builder, items, 1), index), item, value)
    return context.get_dummy_value()


@lower_builtin("getiter", _List)
def _iterate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (items,) = arguments
    ends = cgutils.alloca_once(builder, ir.ArrayType(items.type, 2))
    ends = builder.bitcast(ends, items.type.as_pointer())
    builder.store(items, ends)
    builder.store(_cell(builder, items, builder.load(items)), _cell(builder, ends, 1))
    return ends


@lower_builtin("iternext", _Iterator)
@iternext_impl(RefType.UNTRACKED)
def _next(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    (ends,) = arguments
    previous = builder.load(ends)
    more = builder.icmp_unsigned("!=", previous, builder.load(_cell(builder, ends, 1)))
    result.set_valid(more)
    with builder.if_then(more):
        cell = _cell(builder, previous, 1)
        builder.store(cell, ends)
        result.yield_(_load(builder, cell, signature.args[0].yield_type))


@intrinsic
def unpack(typing_context: Any, arena: Any) -> Any:
    """In compiled code, the unit that `pack` copied. Changes to it change the arena."""

    def first_cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(arena)(context, builder, arguments[0]).data

    return _Object(Unit)(arena), first_cell
