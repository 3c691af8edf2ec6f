"""Recipes for each region's product and revenue."""

from collections.abc import Sequence
from functools import partial

import pandas as pd

from ingest.adjust.frequency import last_run
from ingest.adjust.plan import Plan
from ingest.catalogue import filled
from ingest.catalogue.regional import accounts, of_region
from ingest.catalogue.regions import REGIONS
from ingest.catalogue.spec import TREASURY, Family, Series

BREAK = pd.Period("2016")
_NOMINAL = of_region(accounts, "grp", "Regional product", "ВРП", note="Linked across 2016 by the yearbook, if held.")
_REAL = of_region(
    accounts, "grp_real", "Regional product, constant prices", "ВРП в постоянных ценах", note="In 2016 prices."
)
_REVENUE = of_region(
    Family(TREASURY, "Y", 40, "bn RUB"),
    "revenue",
    "The budget's revenue",
    "Доходы бюджета",
    note="The consolidated regional budget with its health fund, transfers included.",
)
OKRUGS = {"tyumen": ("khanty_mansi", "yamal"), "arkhangelsk": ("nenets",)}
"""Rosstat's totals for these oblasts include their okrugs, which are regions in their own right. Ours do not."""


def add_regions(plan: Plan) -> None:
    for region in REGIONS:
        plan.add("December's total", _decembers, [f"{region}_revenue_ytd"], filled(_REVENUE, region=region))
        if f"{region}_grp_published" not in plan.series:
            continue
        nominal, real = filled(_NOMINAL, region=region), filled(_REAL, region=region)
        if region in OKRUGS:
            _add_without_okrugs(plan, region, nominal, real)
            continue
        plan.add(
            "linked across the break",
            linked,
            [f"{region}_grp_published", f"{region}_grp_yearbook"],
            nominal,
            needs_all=False,
        )
        plan.add("chained from annual growth", chained, [f"{region}_grp_volume_yoy", f"{region}_grp"], real)


def _add_without_okrugs(plan: Plan, region: str, *outputs: Series) -> None:
    parts = (region, *OKRUGS[region])
    plan.add_by_name(
        "less its okrugs",
        partial(without_okrugs, parts),
        [f"{part}_grp_{kind}" for part in parts for kind in ("published", "volume_yoy")],
        [f"{part}_grp_yearbook" for part in parts],
        *(output.variant("", " without its okrugs", " без автономных округов") for output in outputs),
    )


def without_okrugs(parts: Sequence[str], inputs: dict[str, pd.Series]) -> tuple[pd.Series, pd.Series]:
    """The first part less the others. Volumes can be subtracted only at the prices of the year before."""
    values = pd.DataFrame(
        {part: linked(inputs[f"{part}_grp_published"], inputs.get(f"{part}_grp_yearbook")) for part in parts}
    )
    growth = pd.DataFrame({part: inputs[f"{part}_grp_volume_yoy"] for part in parts})
    signs = [1] + [-1] * (len(parts) - 1)
    year_before = values.set_axis(values.index + 1)
    own = (values @ signs).dropna()
    return own, chained(((year_before * growth) @ signs / (year_before @ signs)).dropna(), own)


def _decembers(since_january: pd.Series) -> pd.Series:
    decembers = since_january[since_january.index.month == 12]
    return decembers.set_axis(decembers.index.asfreq("Y"))


def linked(published: pd.Series, yearbook: pd.Series | None = None) -> pd.Series:
    """An old yearbook has 2016 by the earlier method, which shows how much of that year's growth is the break."""
    ratio = (published / (published if yearbook is None else yearbook)).reindex([BREAK - 1, BREAK])
    return (
        published
        if ratio.isna().any()
        else published.mask(published.index < BREAK, published * ratio.iloc[1] / ratio.iloc[0])
    )


def chained(growth: pd.Series, value: pd.Series) -> pd.Series:
    level = (last_run(growth) / 100).cumprod()
    prices = (value / level).dropna()
    return level * (prices.get(BREAK, prices.iloc[-1]) if len(prices) else float("nan"))
