"""Which downloads a series comes from."""

from collections.abc import Iterable
from functools import cache

from ingest.adjust.plan import Plan
from ingest.adjust.recipes import plan_adjustments
from ingest.catalogue import SOURCES_BY_NAME, filled
from ingest.catalogue.regions import REGIONS
from ingest.download.locations import LOCATIONS
from rusmacro.common.messages import Message

# Any one region stands for them all.
_REGION = "kirov"


def downloads_behind(series_id: str) -> list[str]:
    """The sources that give it, or what it is made from. Empty if no download does."""
    plan, sources = _downloadable()
    inputs = plan.ancestors(_of_the_one_region(series_id))
    return list(dict.fromkeys(source for name in sorted(inputs) for source in sources.get(name, ())))


def how_to_get(series_ids: Iterable[str], held: Iterable[str]) -> str:
    """For a message. `held` are the published series that the warehouse has, whose sources need no mending."""
    plan, sources = _downloadable()
    inputs = frozenset().union(*(plan.ancestors(_of_the_one_region(name)) for name in series_ids))
    lacking = inputs - set(map(_of_the_one_region, held))
    wanted = sorted({source for name in lacking & sources.keys() or inputs for source in sources.get(name, ())})
    return Message("comes_from", sources=wanted) if wanted else Message("no_download")


@cache
def _downloadable() -> tuple[Plan, dict[str, list[str]]]:
    series = {}
    sources: dict[str, list[str]] = {}
    for name in dict.fromkeys(location.source for location in LOCATIONS):
        for template in SOURCES_BY_NAME[name].series:
            one = filled(template, base="2021", sna="sna08", region=_REGION)
            series[one.id] = one
            sources[one.id] = [*sources.get(one.id, ()), name]
    return plan_adjustments(series.values()), sources


def _of_the_one_region(series_id: str) -> str:
    regions = [region for region in REGIONS if series_id.startswith(f"{region}_")]
    return _REGION + series_id.removeprefix(max(regions, key=len)) if regions else series_id
