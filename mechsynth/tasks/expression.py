"""Reading a user's function: an expression, a Python callable or a table."""

import ast
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ..model import InputError, validate
from ..model.geometry import Reals

Formula = Callable[..., Reals]

MOST_CHARACTERS = 1000  # more than anyone types, and little for the parser
DEEPEST = 60  # levels of nesting: well within Python's own limit
_CONSTANTS = {"pi": math.pi, "e": math.e}
_OPERATORS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_SAME_NAME = (
    "sin cos tan sinh cosh tanh exp log log2 log10 sqrt cbrt abs radians degrees hypot floor ceil"
)
_FUNCTIONS: dict[str, Any] = {name: getattr(np, name) for name in _SAME_NAME.split()} | {
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "ln": np.log,
    "min": np.minimum,
    "max": np.maximum,
}


def parse(text: str, *variables: str) -> Formula:
    """The arithmetic that `text` describes, as a function of arrays. It is never run as code.

    >>> float(parse("2*x^2 - 1", "x")(3.0))
    17.0
    """
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"expression has {len(text)} characters; give at most {MOST_CHARACTERS}, or a table."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # Replaced in the text, since Python's own ^ binds more loosely than + does.
            tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise InputError(
            f"expression is {validate.shown(text)}, which cannot be read. Write the right-hand"
            " side alone, with every * and matching brackets, as in '2*x^2 - 1'."
        ) from None
    return _formula(tree.body, variables, 0)


def _formula(node: ast.expr, variables: tuple[str, ...], depth: int) -> Formula:
    if depth > DEEPEST:
        raise InputError(f"expression is nested over {DEEPEST} deep; simplify it, or give a table.")
    match node:
        case ast.Constant(value) if type(value) in (int, float):
            constant = np.array(validate.number("A number in expression", value))
            return lambda *values: constant
        case ast.Name(name):
            validate.choice("A name in expression", name, [*variables, *_CONSTANTS])
            if name in _CONSTANTS:
                return lambda *values: np.array(_CONSTANTS[name])
            return lambda *values: np.asarray(values[variables.index(name)], float)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            operation, operands = _OPERATORS[type(sign)], [left, right]
        case ast.UnaryOp(prefix, operand) if type(prefix) in _OPERATORS:
            operation, operands = _OPERATORS[type(prefix)], [operand]
        case ast.Call(ast.Name(name), operands, []):
            operation = _FUNCTIONS[validate.choice("A function in expression", name, _FUNCTIONS)]
            if name in ("min", "max") and len(operands) > 2:
                rest = ast.Call(ast.Name(name), operands[1:], [])
                operands = [operands[0], rest]
            if len(operands) != operation.nin:
                raise InputError(
                    f"{name} has {len(operands)} argument(s) in expression; give {operation.nin}."
                )
        case _:
            raise InputError(
                f"expression holds a Python {type(node).__name__}, which is not arithmetic. Use"
                f" numbers, {', '.join(variables)}, + - * / ^ and functions such as sin and log."
            )
    parts = [_formula(operand, variables, depth + 1) for operand in operands]
    return lambda *values: operation(*(part(*values) for part in parts))


def as_formula(given: Any, *variables: str) -> Formula:
    """An expression or a callable as a function of arrays that refuses what is not finite."""
    if not (isinstance(given, str) or callable(given)):
        raise InputError(
            f"expression is {validate.shown(given)}; give text or a Python function of"
            f" {' and '.join(variables)}."
        )
    return _Checked(given, variables)


class _Checked:
    """A class rather than a closure, so that a result can be pickled with its function."""

    def __init__(self, given: Any, variables: tuple[str, ...]) -> None:
        self.given, self.variables = given, variables
        self.raw = parse(given, *variables) if isinstance(given, str) else _one_at_a_time(given)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Checked, (self.given, self.variables)

    def __call__(self, *values: Any) -> Reals:
        arrays = np.broadcast_arrays(*values)
        with np.errstate(all="ignore"):
            result = np.broadcast_to(self.raw(*arrays), arrays[0].shape)
        if (bad := ~(np.abs(result) <= validate.LARGEST)).any():
            named = zip(self.variables, arrays, strict=True)
            at = ", ".join(f"{v} = {a[bad][0]:g}" for v, a in named)
            raise InputError(
                f"expression has no finite value under {validate.LARGEST:g} at {at};"
                " change it, or the range."
            )
        return np.array(result)


def _one_at_a_time(function: Callable[..., Any]) -> Formula:
    def call(*values: float) -> float:
        try:
            result = function(*values)
            return math.nan if np.iscomplexobj(result) else float(result)
        except (ArithmeticError, ValueError):
            return math.nan
        except TypeError as error:
            raise InputError(
                f"expression fails ({error}); give a function that takes {len(values)} number(s)"
                " and returns one."
            ) from error

    return np.vectorize(call, otypes=[float])


def from_table(given: Any) -> tuple[Formula, tuple[float, float]]:
    """The cubic spline through rows of (x, y), and the range of x that they cover."""
    table = validate.rows("expression", given, "x", "y")
    table = table[np.argsort(table[:, 0])]
    if len(table) < 2 or not np.diff(table[:, 0]).all():
        raise InputError(
            f"expression is {validate.shown(given)}; give at least two rows, each with its own x."
        )
    from scipy.interpolate import CubicSpline

    return CubicSpline(table[:, 0], table[:, 1]), (float(table[0, 0]), float(table[-1, 0]))
