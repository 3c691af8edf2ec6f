"""The data dictionary, generated from the catalogue: `make docs`."""

from collections.abc import Iterable

from ingest.adjust.recipes import full_plan
from ingest.catalogue import SOURCES, supplements
from ingest.catalogue.releases import YEAR_END_LAG_DAYS
from ingest.catalogue.spec import Series

_INTRODUCTION = f"""# Data dictionary

Generated from `ingest/catalogue` by `make docs`. `{{base}}` is a price base such as 2021, `{{sna}}` is `sna93` before
the 2011 break and `sna08` after it, and `{{region}}` is a region such as `kirov`, or `regional` for their sum. The lag
is in days from the end of a period to its release. For a fourth quarter, the accounts and all that is made from them
take {YEAR_END_LAG_DAYS} days. The warehouse's `series` table has the Russian titles too.
"""


def data_dictionary() -> str:
    parts = [_INTRODUCTION]
    for source in SOURCES:
        untried = "" if source.tried else " **Untried on a real file.**"
        parts += [f"## {source.title}\n", f"`{source.name}`, {source.publisher}.{untried}\n"]
        parts.append(_table("Note", ((it, it.note) for it in source.series)))
    parts += [
        "## Known from analysts' tables\n",
        _table("Publisher", ((it, it.publisher) for it in supplements.SERIES)),
    ]
    plan = full_plan()
    # Every seasonally adjusted series has these two companions.
    made = [name for name in plan.steps if not name.endswith(("_seasonal_factor", "_outliers"))]
    parts += ["## Adjusted\n", _table("Method", ((plan.series[name], plan.steps[name].method) for name in made))]
    return "\n".join(parts)


def _table(last: str, rows: Iterable[tuple[Series, str]]) -> str:
    lines = [f"| Id | Title | Unit | Frequency | Lag | {last} |", "|---|---|---|---|--:|---|"]
    for it, text in rows:
        cells = (f"`{it.id}`", it.title_en + " (estimate)" * it.estimated, it.unit, it.frequency, it.lag_days, text)
        lines.append("| " + " | ".join(str(cell).replace("|", " or ") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(data_dictionary(), end="")
