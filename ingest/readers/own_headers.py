"""Names for series whose header has several tiers, such as 'Revenue' merged over 'plan' and 'actual'."""

from ingest.readers.cells import View
from ingest.readers.own_names import title_and_unit


def tiered_names(
    view: View, header: list[int], headings: dict[str, int], positions: list[int], numeric: list[int]
) -> dict[int, str]:
    """By position. Tiers are added, the nearest to the values first, until each series has a name of its own.

    So a title over the table never enters a name, and names that differ as they stand are kept. It is empty where no
    tiers tell the series apart. Of the `positions` that may hold a series, the `numeric` ones do.
    """
    further = [at for at in header if at not in headings.values()]
    unit_line = headings.get("unit")
    for units in ([], [] if unit_line is None else [unit_line]):
        for count in range(len(further) + 1):
            tiers = sorted([headings["series"], *further[:count], *units])
            paths = _paths(view, tiers, positions)
            names = {position: _name(paths[position], unit_line) for position in numeric}
            if all(names.values()) and len(set(names.values())) == len(names):
                return names
    return {}


def _paths(view: View, tiers: list[int], positions: list[int]) -> dict[int, dict[int, str]]:
    """The words over each position, by tier. A blank over a filled cell goes on from the one before it."""
    paths: dict[int, dict[int, str]] = {}
    for position in positions:
        before = paths.get(position - 1, {})
        path = {at: " ".join(str(view.lines[at][position]).split()) for at in tiers}
        first_filled = next((at for at in tiers if path[at]), None)
        for at in tiers:
            if first_filled is not None and at < first_filled and _may_go_on(view, at, position):
                path[at] = before.get(at, "")
        paths[position] = path
    return paths


def _may_go_on(view: View, line: int, position: int) -> bool:
    """Where a tier has merged cells, they say how far each heading reaches. Saved as text, it has lost them."""
    ranges = [(view.row_and_column(*first), view.row_and_column(*last)) for first, last in view.sheet.merged]
    spans = [(start, end) for (top, start), (bottom, end) in ranges if top <= line <= bottom and start < end]
    return not spans or any(start < position <= end for start, end in spans)


def _name(path: dict[int, str], unit_line: int | None) -> str:
    """'Revenue, bn RUB' over 'plan' is 'Revenue, plan, bn RUB', so that the unit still comes last."""
    words = list(dict.fromkeys(text for at, text in path.items() if text and at != unit_line))
    stated_unit = "" if unit_line is None else path.get(unit_line, "")
    if not words or (len(words) == 1 and not stated_unit):
        return "".join(words)
    titles, units = zip(*map(title_and_unit, words), strict=True)
    nearest_unit = [unit for unit in (*units, stated_unit) if unit][-1:]
    return ", ".join([*titles, *nearest_unit])
