"""The Bank of Russia's survey of analysts. The period is the month of the survey."""

from ingest.catalogue.spec import CBR, Family, Source, Table

# Surveys come about six weeks apart, and up to ten.
medians = Family(CBR, "M", 30, "%")
_TITLE = "агрегированные результаты опроса"
_YEARS = (("this_year", "the survey's year", "в году опроса"), ("next_year", "the next year", "в следующем году"))

FORECASTER = "Analysts"
# The range is the one that the Bank prints beside the median, and calls the central tendency.
MEDIAN, LOW, HIGH = "медиана", "10-?й процентиль", "90-?й процентиль"
DISCONTINUED = ("brent_average",)
INDICATOR_TITLES = {
    indicator: rf"{_TITLE} (aggregated survey results )?{title}"
    for indicator, title in {
        "gdp": r"ввп \(%, г/г\)",
        "cpi_dec_dec": r"ипц \(в % дек\. к дек",
        "cpi_year_average": r"ипц \([^)]*в среднем за год",
        "key_rate_average": r"ключевая ставка \([^)]*в среднем за год",
        "unemployment_rate": r"уровень безработицы \([^)]*в среднем за год",
        "wage": r"номинальная заработная плата \(%",
        "usd_rub_average": r"курс \(usd ?/ ?rub\) \([^)]*в среднем за год",
        "brent_average": r"цена на нефть марки brent \([^)]*в среднем за год",
    }.items()
}
"""The sheets that have a row in the outlook. The survey's budget is consolidated, and its trade in dollars."""

SOURCE = Source(
    "analysts_survey",
    "Survey of analysts",
    CBR,
    _TITLE,
    tuple(
        Table(
            INDICATOR_TITLES[indicator],
            tuple(
                medians(
                    f"survey_{name}_{year}",
                    f"Analysts' median for {en} in {when}",
                    f"Медиана прогнозов: {ru} {when_ru}",
                ).at("медиана")
                for year, when, when_ru in _YEARS
            ),
            "survey",
            required=True,
        )
        for name, en, ru, indicator in (
            ("gdp", "GDP growth", "рост ВВП", "gdp"),
            ("cpi", "inflation, December on December,", "инфляция", "cpi_dec_dec"),
        )
    ),
)
