"""Numbers as publishers print them and as people type them."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from ingest.remarks import remark
from ingest.spoilt_cells import ErrorValue, Uncalculated

_MISSING = re.compile(
    r"[-–—]*|…\.?|\.{2,}|[xх]|nan|#n/a|#н/д"
    r"|н[./\\]? ?д\.?|n[./]? ?[ad]\.?|нет|нет (данных|дан\.|сведений|свед\.)|данных нет|no data|not available|missing"
)
_FOOTNOTE = re.compile(r"(\(\d\)|\*+\)?|\d\))+$")
_GROUPED_BY_SPACES = re.compile(r"[+-]?\d{1,3}([\s']\d{3})+([.,]\d+)?")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def parse_number(cell: object, decimal: str | None = None) -> float | None:
    """The value of a cell, or None for a blank. With no `decimal` mark given, a lone comma or point is one."""
    if isinstance(cell, Uncalculated):
        raise ValueError(cell.complaint)
    if isinstance(cell, ErrorValue):
        remark(cell.complaint)
        return None
    if isinstance(cell, int | float) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell)
    text = str(cell).strip().lower().replace("−", "-")
    if decimal == "." and _PLAIN.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    if _MISSING.fullmatch(text):
        return None
    # "(5)" is an accountant's minus five, not an empty cell with a footnote.
    text = "-" + text[1:-1] if text.startswith("(") and text.endswith(")") else _FOOTNOTE.sub("", text).strip()
    if _MISSING.fullmatch(text):
        return None
    if _GROUPED_BY_SPACES.fullmatch(text):
        text = re.sub(r"[\s']", "", text)
    decimal = decimal or _shown_mark(text) or ("," if "," in text else ".")
    group = "," if decimal == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+([{decimal}]\d+)?", text):
        text = text.replace(group, "")
    if group in text or not _PLAIN.fullmatch(plain := text.replace(decimal, ".")) or not math.isfinite(float(plain)):
        raise ValueError(f"{str(cell).strip()!r} is not a number")
    return float(plain)


def decimal_mark(cells: Iterable[object], comma_is_usual: bool) -> str:
    """The decimal mark that a column of typed numbers uses. Raises where it could be read both ways."""
    texts = [cell.strip() for cell in cells if isinstance(cell, str)]
    shown = {mark: text for text in reversed(texts) if (mark := _shown_mark(text))}
    if len(shown) == 2:
        raise ValueError(f"{shown['.']!r} has a decimal point and {shown[',']!r} a decimal comma; use one of them")
    if shown:
        return next(iter(shown))
    doubtful = next((text for text in texts if "," in text and _EITHER_MARK.fullmatch(text)), None)
    if doubtful and not comma_is_usual:
        raise ValueError(f"the comma in {doubtful!r} may mark decimals or thousands; write it with a decimal point")
    return "," if doubtful else "."


def is_doubtful(cell: object) -> bool:
    """Whether its one comma or point could mark thousands as well as decimals."""
    return isinstance(cell, str) and _EITHER_MARK.fullmatch(cell.strip()) is not None


def usual_mark(cells: Iterable[object]) -> str | None:
    """The decimal mark that most typed numbers show, in a sheet that also has dates and numbered headings."""
    texts = (cell.strip() for cell in cells if isinstance(cell, str))
    shown = Counter(_shown_mark(text) for text in texts if not re.fullmatch(r"\d+\.\d\d?\.\d+", text))
    return max(".,", key=shown.__getitem__) if shown["."] != shown[","] else None


def _shown_mark(text: str) -> str | None:
    """The decimal mark, where this one number proves which it is."""
    marks = re.findall(r"[.,]", text)
    if not marks or _EITHER_MARK.fullmatch(text) or not re.fullmatch(r"[-+−(]?[\d\s'.,]*\d([eE][-+]?\d+)?\)?", text):
        return None
    if marks.count(marks[-1]) > 1:
        return "," if marks[-1] == "." else "."
    return str(marks[-1])
