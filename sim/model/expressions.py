"""Arithmetic in a scenario. The syntax tree is walked, never executed, so an expression cannot run code."""

import ast
import math
import operator
import re
import unicodedata
from collections.abc import Callable, Mapping
from functools import lru_cache

from sim.model.functions import FUNCTIONS
from sim.model.limits import MAX_EXPRESSION_DEPTH, MAX_TEXT_LENGTH
from sim.model.mistakes import Mistake, shown, suggestion

Value = float | tuple[float, ...]
Parameters = Mapping[str, Value]
_Term = Callable[[Parameters], float]

NUMBER = r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
NAME = r"[^\W\d]\w*"
_WORD = re.compile(f"{NUMBER}|{NAME}")
_GRAMMAR = f"use numbers, parameters, + - * / **, brackets, list[index] and {', '.join(FUNCTIONS)}"
_OPERATORS: dict[type[ast.operator], Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
_SLIPS = {
    r"(?i)^[-+]?\.(inf|nan)$": "numbers must be finite",
    r"\^": "write ** for a power",
    r"%$": "write a share as a fraction, such as 0.05 for 5 %",
    r"^[-+]?[\d.]+(,\s?\d+)+(\.\d+)?$": "write a decimal point and no thousands separator, as in 1.5 or 1500",
    r"^[-+]?\d+([ '’]\d{3})+([.,]\d+)?$": "write no thousands separator, as in 1500",
    r"^[$€£¥]|^[-+]?[\d.]+ ?([^\W\d]+|[$€£¥])$": "write the number without a unit, or * for a product",
    r"^[^)]*\([^)]*$": "close the bracket; inside […] or {…}, quote an expression that holds a comma",
}


def evaluate(text: str, parameters: Parameters) -> Value:
    """The number, or list of numbers, that `text` stands for."""
    try:
        return _compiled(text)(parameters)
    except ZeroDivisionError:
        raise Mistake(f"{shown(text)} divides by zero") from None
    except OverflowError:
        raise Mistake(f"{shown(text)} is too large to compute") from None
    except Mistake:
        raise
    except ValueError:
        raise Mistake(f"{shown(text)} has no value: it takes a power or function out of its range") from None


@lru_cache(maxsize=16_384)
def names_in(text: str) -> frozenset[str]:
    """The words of `text` that could name parameters."""
    return frozenset(word for word in _WORD.findall(_tidy(text)) if not _is_number(word))


def whole(value: float) -> int | None:
    """The whole number that `value` is, but for rounding error."""
    return round(value) if abs(value - round(value)) <= 1e-9 else None


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).replace("−", "-").split())


def _is_number(word: str) -> bool:
    return word[0] in ".0123456789"


@lru_cache(maxsize=16_384)
def _compiled(text: str) -> Callable[[Parameters], Value]:
    if len(text) > MAX_TEXT_LENGTH:
        raise Mistake(f"the expression is longer than the limit of {MAX_TEXT_LENGTH:,} characters")
    return _Compiler(_tidy(text)).compile()


class _Compiler:
    """Turns an expression into nested functions of the parameters."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.words: dict[str, str] = {}

    def compile(self) -> Callable[[Parameters], Value]:
        # Python sees only placeholders and signs, so `lambda` is a fine name and 010 a fine number.
        skeleton = _WORD.sub(self._placeholder, self.text).strip()
        if re.search(r"[^w0-9 +\-*/()\[\],]", skeleton):
            raise self._unreadable()
        try:
            tree = ast.parse(skeleton, mode="eval").body
        except (SyntaxError, MemoryError, RecursionError):
            raise self._unreadable() from None
        if isinstance(tree, ast.List):
            terms = [self._term(item, 1) for item in tree.elts]
            return lambda parameters: tuple(term(parameters) for term in terms)
        if name := self._name(tree):
            return lambda parameters: _look_up(name, parameters)
        return self._term(tree, 0)

    def _placeholder(self, word: re.Match[str]) -> str:
        placeholder = f"w{len(self.words)}"
        self.words[placeholder] = word[0]
        return f" {placeholder} "

    def _unreadable(self) -> Mistake:
        remedy = next((fix for slip, fix in _SLIPS.items() if re.search(slip, self.text)), _GRAMMAR)
        return Mistake(f"{shown(self.text)} is not a number or an expression; {remedy}")

    def _name(self, node: ast.expr) -> str:
        """The name that `node` is, or else the empty string."""
        if isinstance(node, ast.Name) and not _is_number(self.words[node.id]):
            return self.words[node.id]
        return ""

    def _term(self, node: ast.expr, depth: int) -> _Term:
        if depth > MAX_EXPRESSION_DEPTH:
            raise Mistake(
                f"the expression is more than {MAX_EXPRESSION_DEPTH} operations deep, which is the limit; "
                "name its parts under parameters"
            )
        match node:
            case ast.Name() if name := self._name(node):
                return lambda parameters: _number(name, parameters)
            case ast.Name(id=placeholder):
                constant = _finite(float(self.words[placeholder]))
                return lambda parameters: constant
            case ast.UnaryOp(op=ast.USub() | ast.UAdd() as sign, operand=operand):
                factor, term = -1 if isinstance(sign, ast.USub) else 1, self._term(operand, depth + 1)
                return lambda parameters: factor * term(parameters)
            case ast.BinOp(left=left, op=operation, right=right) if type(operation) in _OPERATORS:
                apply = _OPERATORS[type(operation)]
                first, second = self._term(left, depth + 1), self._term(right, depth + 1)
                return lambda parameters: _finite(apply(first(parameters), second(parameters)))
            case ast.Subscript(value=value, slice=index) if name := self._name(value):
                position = self._term(index, depth + 1)
                return lambda parameters: _item(name, position(parameters), parameters)
            case ast.Call(func=function, args=arguments, keywords=[]) if name := self._name(function):
                return self._call(name, arguments, depth + 1)
        raise self._unreadable()

    def _call(self, name: str, arguments: list[ast.expr], depth: int) -> _Term:
        if name not in FUNCTIONS:
            hint = "did you mean 'log'?" if name == "ln" else suggestion(name, FUNCTIONS, "functions")
            raise Mistake(f"{shown(name)} is not a function; {hint}")
        function, expected = FUNCTIONS[name]
        if expected is None and len(arguments) == 1 and (listed := self._name(arguments[0])):
            return lambda parameters: function(_list(listed, parameters))
        if len(arguments) != len(expected) if expected else len(arguments) < 2:
            raise Mistake(f"in {shown(self.text)}, write {name}({', '.join(expected or 'ab…')})")
        terms = [self._term(argument, depth) for argument in arguments]
        return lambda parameters: _finite(function(*[term(parameters) for term in terms]))


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return value


def _look_up(name: str, parameters: Parameters) -> Value:
    if name in parameters:
        return parameters[name]
    if name.lower() in ("inf", "infinity", "nan"):
        raise Mistake(f"numbers must be finite, not {name}; for no limit, leave the key out")
    hint = suggestion(name, parameters, "parameters known here")
    raise Mistake(f"{shown(name)} is not a parameter; {hint}")


def _number(name: str, parameters: Parameters) -> float:
    value = _look_up(name, parameters)
    if isinstance(value, tuple):
        raise Mistake(f"{name} is a list; pick one of its numbers, as in {name}[0]")
    return value


def _list(name: str, parameters: Parameters) -> tuple[float, ...]:
    values = _look_up(name, parameters)
    if not isinstance(values, tuple):
        raise Mistake(f"{name} is a number, but is used as a list")
    return values


def _item(name: str, position: float, parameters: Parameters) -> float:
    values, index = _list(name, parameters), whole(position)
    if index is None or not 0 <= index < len(values):
        raise Mistake(
            f"{name}[{shown(position)}] does not exist; use a whole number from 0 to {len(values) - 1}"
        )
    return values[index]
