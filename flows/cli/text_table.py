"""A table as aligned text, with no row or column left out."""

from collections.abc import Sequence


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [list(header), *([_shown(cell) for cell in row] for row in rows)]
    widths = [max(len(line[at]) for line in lines) for at in range(len(header))]
    aligns = [">" if any(isinstance(row[at], int | float) for row in rows) else "<" for at in range(len(header))]
    for line in [lines[0], ["-" * width for width in widths], *lines[1:]]:
        print("  ".join(f"{cell:{a}{w}}" for cell, a, w in zip(line, aligns, widths, strict=True)).rstrip())


def _shown(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return "" if cell is None else "".join(letter if letter.isprintable() else " " for letter in str(cell))
