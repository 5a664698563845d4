"""Arithmetic on columns. The text is parsed into a tree of known operations, and never run."""

import ast
import re
import warnings
from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np

from .._errors import AnalysisError, unknown
from .._numbers import Floats

_MOST_LETTERS = 300  # which also bounds the depth of the tree
_OPERATORS: dict[type[ast.AST], np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "min": np.minimum,
    "max": np.maximum,
}
_ALLOWED = f"use columns, numbers, + - * / **, brackets and {', '.join(_FUNCTIONS)}"


@dataclass(frozen=True)
class Operation:
    function: np.ufunc
    operands: tuple["Expression", ...]


Expression = Operation | str | float  # a str is a column


def _dotted_name(node: ast.expr) -> str:
    """Such as "data.parameters.stocks"; or nothing, where the node is no name."""
    if isinstance(node, ast.Attribute) and (owner := _dotted_name(node.value)):
        return f"{owner}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _converted(node: ast.expr, columns: Collection[str]) -> Expression:
    quoted = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
    if name := quoted or _dotted_name(node):
        if name not in columns:
            raise unknown("column", name, columns)
        return name
    match node:
        case ast.Constant(int(value) | float(value)) if not isinstance(value, bool):
            return float(str(value))  # an integer too large for a float becomes inf
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            function, operands = _OPERATORS[type(operator)], [left, right]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            function, operands = _OPERATORS[type(sign)], [operand]
        case ast.Call(ast.Name(called), operands, []):
            if called not in _FUNCTIONS:
                raise unknown("function", called, _FUNCTIONS)
            function = _FUNCTIONS[called]
            if len(operands) != function.nin:
                raise AnalysisError(f"{called} takes {('one value', 'two')[function.nin - 1]}")
        case _:
            raise AnalysisError(f"'{ast.unparse(node)}' is not allowed; {_ALLOWED}")
    return Operation(function, tuple(_converted(each, columns) for each in operands))


def parse_expression(text: str, columns: Collection[str]) -> Expression:
    """A column whose name is not a plain word goes in quotes, unless it is the whole text."""
    if text in columns:
        return text
    if re.fullmatch(r"[\w.]*", text):
        raise unknown("metric", text, columns)
    if len(text) > _MOST_LETTERS:
        raise AnalysisError(f"a metric has at most {_MOST_LETTERS} characters")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about Python, which this is not
            tree = ast.parse(text, mode="eval")
        expression = _converted(tree.body, columns)
    except (SyntaxError, ValueError, MemoryError, RecursionError):
        raise AnalysisError(f"the metric '{text}' cannot be read; {_ALLOWED}") from None
    except AnalysisError as error:
        raise AnalysisError(f"in the metric '{text}': {error}") from None
    if not columns_of(expression):
        raise AnalysisError(f"the metric '{text}' names no column")
    return expression


def columns_of(expression: Expression) -> frozenset[str]:
    if isinstance(expression, Operation):
        return frozenset().union(*map(columns_of, expression.operands))
    return frozenset([expression] if isinstance(expression, str) else [])


def evaluate(expression: Expression, column: Callable[[str], Floats]) -> Floats:
    """An operation with no finite result, such as a division by 0, gives NaN or infinity."""
    if not isinstance(expression, Operation):
        return column(expression) if isinstance(expression, str) else np.array(expression)
    operands = [evaluate(each, column) for each in expression.operands]
    with np.errstate(all="ignore"):
        return np.asarray(expression.function(*operands), dtype=np.float64)
