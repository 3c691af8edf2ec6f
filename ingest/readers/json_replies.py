"""The JSON replies of the Moscow Exchange and the World Bank."""

import json
from collections import defaultdict
from typing import Any

import pandas as pd

from ingest.catalogue import filled
from ingest.catalogue.markets import RTS_DAILY
from ingest.catalogue.national_accounts import (
    SNA_BREAK_YEAR,
    TRADE_SHARES,
    WORLD_BANK_ITEMS,
    annual_item,
    nominal,
    real,
)
from ingest.document import Document
from ingest.errors import InputError
from ingest.periods import parse_period
from ingest.readers.cells import Observation
from ingest.text import decode

ROUBLES_IN_A_BILLION = 1e9
# In the year of the price base, value and volume differ by rounding alone.
_SAME_IN_THE_BASE_YEAR = 0.002


def parse_json(document: Document) -> Any:
    if document.kind != "json":
        return None
    try:
        return json.loads(decode(document.content))
    except ValueError as error:
        raise InputError(f"the JSON is damaged or cut short ({error})") from None


def exchange_history(document: Document) -> dict[str, Any] | None:
    """The block of the Moscow Exchange's reply that has `columns` and `data`."""
    reply = parse_json(document)
    history = reply.get("history") if isinstance(reply, dict) else None
    return history if isinstance(history, dict) and {"columns", "data"} <= set(history) else None


def read_rts(document: Document) -> list[Observation] | None:
    """A reply of two columns does not name its index, so the file's name must."""
    history = exchange_history(document)
    if history is None or not {"TRADEDATE", "CLOSE"} <= set(history["columns"]):
        return None
    observations = []
    for number, cells in enumerate(history["data"]):
        row, place = dict(zip(history["columns"], cells, strict=False)), f"history.data[{number}]"
        if "RTSI" not in row.get("SECID", document.name.rpartition("/")[2].upper()):
            return None
        day, close = parse_period(row.get("TRADEDATE")), row.get("CLOSE")
        if day is None or not isinstance(close, int | float | None):
            raise InputError(f"{place}: {cells!r} is not a date and a closing value")
        if close:
            observations.append(Observation(RTS_DAILY, day, float(close), "", place))
    return observations


def read_world_bank(document: Document) -> list[Observation] | None:
    reply = parse_json(document)
    if not isinstance(reply, list) or not isinstance(reply[0], dict):
        return None
    if "message" in reply[0]:
        raise InputError(f"the World Bank's reply is an error: {reply[0]['message']}")
    if "per_page" not in reply[0] or len(reply) < 2:
        return None
    if int(reply[0].get("pages", 1)) > 1:
        raise InputError(f"it is one of {reply[0]['pages']} pages; ask for more with per_page")
    by_code: dict[str, dict[int, tuple[float, str]]] = defaultdict(dict)
    for number, row in enumerate(reply[1] or ()):
        try:
            if row.get("countryiso3code", "RUS") == "RUS" and row["value"] is not None:
                by_code[row["indicator"]["id"]][int(row["date"])] = (float(row["value"]), f"[1][{number}]")
        except (AttributeError, KeyError, TypeError, ValueError):
            raise InputError(f"[1][{number}]: it has no indicator, year and value") from None
    return [found for code, name in WORLD_BANK_ITEMS.items() for found in _item(name, code, by_code)] or None


def _item(name: str, code: str, by_code: dict[str, dict[int, tuple[float, str]]]) -> list[Observation]:
    """Earlier years are on the old standard, or spliced."""
    values, volumes = by_code[f"{code}.CN"], by_code[f"{code}.KN"]
    wanted = [(filled(annual_item(name, nominal), sna="sna08"), values, ROUBLES_IN_A_BILLION)]
    if name in TRADE_SHARES:
        wanted.append((TRADE_SHARES[name], by_code[f"{code}.ZS"], 1))
    # The reply does not state its price base.
    gaps = {year: abs(volumes[year][0] / values[year][0] - 1) for year in volumes if values.get(year, (0,))[0]}
    if gaps and min(gaps.values()) < _SAME_IN_THE_BASE_YEAR:
        base = min(gaps, key=gaps.__getitem__)
        wanted.append((filled(annual_item(name, real), base=str(base)), volumes, ROUBLES_IN_A_BILLION))
    return [
        Observation(series, pd.Period(str(year), "Y"), value / scale, "", place)
        for series, years, scale in wanted
        for year, (value, place) in years.items()
        if year >= SNA_BREAK_YEAR
    ]
