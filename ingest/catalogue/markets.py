"""Oil, shares, bonds and expectations of inflation."""

from ingest.catalogue.spec import CBR, DIGEST, Family, Source, Table

BRENT = Family("US EIA", "M", 5, "USD a barrel")("brent", "Brent oil price", "Цена нефти Brent")
URALS = Family("Economy Ministry", "M", 3, "USD a barrel")(
    "urals", "Urals oil price", "Цена нефти Urals", note="The mean price by which oil is taxed."
)
RTS = Family("Moscow Exchange", "M", 0, "points")("rts_index", "RTS share index", "Индекс РТС")
RTS_DAILY = RTS.variant("_daily", ", daily", ", по дням", frequency="D")

monthly_rate = Family(CBR, "M", 0, "% a year")
MIACR = monthly_rate("miacr", "Overnight interbank rate MIACR, monthly mean", "Ставка MIACR, в среднем за месяц")
OFZ_YEARS = {1: "1 год", 2: "2 года", 5: "5 лет", 10: "10 лет"}
OFZ_YIELDS = {
    years: monthly_rate(f"ofz_yield_{years}y", f"{years}-year OFZ yield", f"Доходность ОФЗ на {term}")
    for years, term in OFZ_YEARS.items()
}
OFZ_AVERAGES = {
    years: series.variant("_average", ", monthly mean", ", в среднем за месяц") for years, series in OFZ_YIELDS.items()
}
_OFZ_DAILY = tuple(
    series.variant("_daily", ", daily", ", по дням", frequency="D").at(rf"{years}([.,]0+)?")
    for years, series in OFZ_YIELDS.items()
)

# The survey is taken in the first half of a month, and comes out before its end.
survey = Family(CBR, "M", 0, "%")
_MEDIANS = "прямые оценки годовой инфляции: медианные значения"
_EXPECTATIONS = (
    survey("households_expected_inflation", "Inflation that households expect", "Ожидаемая инфляция").at(
        _MEDIANS, "ожидаемая инфляция.*"
    ),
    survey("households_observed_inflation", "Inflation that households see", "Наблюдаемая инфляция").at(
        _MEDIANS, "наблюдаемая инфляция.*"
    ),
)
_ALL_YEARS = "данные в таблице приводятся в % от всех опрошенных"

adjusted_prices = Family(CBR, "M", 20, "% of the month before")
_HINDSIGHT = "The Bank revises its seasonal factors, so past months are adjusted with hindsight."
_ADJUSTED_CPI = (
    adjusted_prices(
        "cpi_mom_sa_cbr", "Consumer prices, adjusted by the Bank", "ИПЦ без сезонности, оценка ЦБ", note=_HINDSIGHT
    ).at("все товары и услуги"),
    adjusted_prices(
        "core_cpi_mom_sa_cbr",
        "Core consumer prices, adjusted by the Bank",
        "Базовый ИПЦ без сезонности, оценка ЦБ",
        note=_HINDSIGHT,
    ).at("базовый ипц", optional=True),
)
_ADJUSTED_TITLE = "темпы прироста потребительских цен.*сезонность устранена"
_EIA_TITLE = "europe brent spot price fob"
_EIA = Source(
    "brent",
    "Brent",
    BRENT.publisher,
    rf"sourcekey.*\brbrte\b|^back to contents.*{_EIA_TITLE}",
    (Table(r"\b(rbrte|brent)\b", (BRENT.at(f"rbrte|brent|{_EIA_TITLE}.*"),), "down"),),
    contents=rf"workbook contents.*({_EIA_TITLE}|\brbrte\b)",
)

FRED = Source("brent_fred", "Brent, from FRED", "FRED", "", (), rank=DIGEST, tried=False, own_series=(BRENT,))
RTS_SOURCE = Source("rts_index", "RTS index", RTS.publisher, "", (), tried=False, own_series=(RTS_DAILY,))
URALS_SOURCE = Source("urals", "Urals", URALS.publisher, "", (), tried=False, own_series=(URALS,))
SOURCES = (
    _EIA,
    FRED,
    URALS_SOURCE,
    RTS_SOURCE,
    Source(
        "ofz_curve",
        "OFZ yield curve",
        CBR,
        "бескупонной доходности",
        (Table("бескупонной доходности", _OFZ_DAILY, "down"),),
        tried=False,
    ),
    Source(
        "inflation_expectations",
        "Households' expectations of inflation",
        CBR,
        _ALL_YEARS,
        (Table(_ALL_YEARS, _EXPECTATIONS, headings=("прямые оценки.*",)),),
    ),
    Source(
        "cpi_adjusted",
        "Seasonally adjusted consumer prices",
        CBR,
        _ADJUSTED_TITLE,
        (Table(_ADJUSTED_TITLE, _ADJUSTED_CPI, offset=100),),
    ),
)
