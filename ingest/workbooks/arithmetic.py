"""Check a formula that is plain arithmetic on cells of its own sheet. Nothing in it is ever run as code."""

import ast
import operator
import re
from collections.abc import Callable, Container

from xlsxwriter.utility import xl_cell_to_rowcol

from ingest.spoilt_cells import Spot

ValueAt = Callable[[int, int], object]
_OPERATIONS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
_PLAIN = re.compile(r"([A-Z]{1,3}\d+\b|[-+*/(). \d]){1,200}")
# A spreadsheet shows a difference that is only an error of rounding as zero.
_ROUNDING = 1e-6


def gives_zero(formula: str, rows: list[list[object]], doubted: Container[Spot]) -> bool | None:
    """None for any other formula, and for one that refers to a cell with no number or with a doubted one."""

    def value_at(row: int, column: int) -> object:
        return None if (row, column) in doubted else rows[row][column]

    text = formula.replace("$", "").strip("= ")
    if not _PLAIN.fullmatch(text):
        return None
    try:
        return abs(_evaluated(ast.parse(text, mode="eval").body, value_at)) < _ROUNDING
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
