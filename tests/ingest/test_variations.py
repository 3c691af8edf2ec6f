"""Every imitation of a workbook reads the same, however it is varied."""

from random import Random

import pytest

from ingest.document import Document
from ingest.errors import InputError
from ingest.files import unpack
from ingest.reading import read_document
from tests.support import economy, layouts
from tests.support.economy import MONTHS, level, on_the_period
from tests.support.variations import varied

SEEDS = range(12)
OUTPUT, VOLUMES = level(100, MONTHS), economy.uses(growth=0.005)
YEARS = level(1, MONTHS).groupby(MONTHS.asfreq("Y")).first()
IMITATIONS = {
    "expenditure": lambda: layouts.expenditure(
        {"в текущих ценах": economy.uses(), "в ценах 2021 г.": VOLUMES},
        {name: on_the_period(values, 4) for name, values in VOLUMES.items()},
    ),
    "income": lambda: layouts.income(economy.incomes(), sum(economy.incomes().values())),
    "industry": lambda: layouts.industry(on_the_period(OUTPUT, 1)["2022":], on_the_period(OUTPUT, 12)),
    "basic_activities": lambda: layouts.basic_activities(on_the_period(OUTPUT, 12), on_the_period(OUTPUT, 1)),
    "business_climate": lambda: layouts.business_climate(OUTPUT - 120),
    "monthly_labour": lambda: layouts.monthly_labour(level(70, MONTHS, 0), level(3, MONTHS, 0)),
    "employed_by_region": lambda: layouts.employed_by_region(70 * YEARS, YEARS),
    "loan_rates": lambda: layouts.loan_rates("физическим лицам", level(20, MONTHS), level(12, MONTHS)),
    "payments": lambda: layouts.payments(level(10), level(20)),
    "eia_brent": lambda: layouts.eia_brent(OUTPUT),
    "consolidated_form": lambda: layouts.consolidated_form("1 марта 2026 г.", [30, 4, 5, 2]),
}


def observed(name, content):
    reading = read_document(Document(name, content))
    assert reading and not reading.warnings
    return {(it.series.id, str(it.period)): it.value for it in reading.observations}


@pytest.mark.parametrize("imitation", IMITATIONS)
def test_a_varied_workbook_gives_the_same_observations(imitation):
    tidy = next(unpack(Document(imitation, IMITATIONS[imitation]())))
    expected, faults = observed(tidy.name, tidy.content), []
    for seed in SEEDS:
        content, how = varied(tidy.content, Random(f"{imitation} {seed}"), kept_names=("Экономика всего",))
        try:
            assert observed(tidy.name, content) == pytest.approx(expected)
        except (AssertionError, InputError) as fault:
            faults.append(f"seed {seed}, {', '.join(how)}: {str(fault)[:200]}")
    assert not faults, "\n".join(faults)
