"""The result of a formula that is plain arithmetic on cells of its own sheet. Nothing in it is ever run as code."""

import ast
import operator
import re
from collections.abc import Callable

from xlsxwriter.utility import xl_cell_to_rowcol

ValueAt = Callable[[int, int], object]
_OPERATIONS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_PLAIN = re.compile(r"([A-Z]{1,3}\d+\b|[-+*/(). \d]){1,200}")


def result_of(formula: str, value_at: ValueAt) -> float | None:
    """None for any other formula, and for one that refers to a cell with no number."""
    text = formula.replace("$", "").strip("= ")
    if not _PLAIN.fullmatch(text):
        return None
    try:
        return _evaluated(ast.parse(text, mode="eval").body, value_at)
    except (SyntaxError, ValueError, IndexError, ArithmeticError):
        return None


def _evaluated(node: ast.expr, value_at: ValueAt) -> float:
    match node:
        case ast.Constant(value=int() | float() as number):
            return float(number)
        case ast.Name(id=address) if isinstance(value := value_at(*xl_cell_to_rowcol(address)), int | float):
            return float(value)
        case ast.UnaryOp(op=sign, operand=operand):
            return _evaluated(operand, value_at) * (-1 if isinstance(sign, ast.USub) else 1)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATIONS:
            return float(_OPERATIONS[type(sign)](_evaluated(left, value_at), _evaluated(right, value_at)))
    raise ValueError("not plain arithmetic")
