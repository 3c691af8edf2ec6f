"""Series that analysts' tables give and no publisher's file does. Any other id in such a table is taken as it comes."""

from dataclasses import replace

from ingest.catalogue import budget, markets, national_accounts
from ingest.catalogue.spec import ANALYST, DIGEST, ROSSTAT, SUPPLEMENT, Family, Source

SOURCE = Source("supplement", "Analysts' tables", ANALYST, "", (), rank=SUPPLEMENT)
# A table that dates every row is a copy of a release, and so ranks with the digests.
DATED = replace(SOURCE, rank=DIGEST)
FORECASTS = Source("outside_forecasts", "Other forecasters' figures", ANALYST, "", (), rank=SUPPLEMENT)
USUAL_LAG_DAYS = {"D": 0, "M": 45, "Q": 94, "Y": 330}

penn = Family("Penn World Table", "Y", 730, "%")
regional = Family(ROSSTAT, "Y", 450, "mn people")

SERIES = (
    markets.RTS,
    markets.MIACR,
    *markets.OFZ_YIELDS.values(),
    *markets.OFZ_AVERAGES.values(),
    *national_accounts.KNOWN_FROM_TABLES,
    *budget.TREASURY_CASH,
    *(
        replace(series, estimated=True, note="The Penn World Table's estimate, not an official figure.")
        for series in (
            penn("depreciation_rate", "Depreciation rate", "Норма амортизации", "% a year"),
            penn("labour_share", "Labour's share of income", "Доля труда в доходах"),
            penn("capital_stock_real", "Capital stock", "Запас капитала", "bn 2021 USD"),
        )
    ),
    regional(
        "{region}_goods_share", "Share of goods, {region}", "Доля производства товаров, {region}", "% of value added"
    ),
)
