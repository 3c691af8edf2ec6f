"""Made-up figures that agree with one another, for the imitations of publishers' workbooks."""

import numpy as np
import pandas as pd

QUARTERS = pd.period_range("2019Q1", "2022Q4", freq="Q")
MONTHS = pd.period_range("2021-01", "2023-12", freq="M")


def level(size, periods=QUARTERS, growth=0.02):
    """With a season, and growth that varies."""
    steps, season = np.arange(len(periods)), periods.month.to_numpy() / 60
    return pd.Series(size * np.exp(growth * steps + season + 0.03 * np.sin(steps)), periods).round(2)


def on_the_period(values, back):
    return (100 * values / values.shift(back)).dropna().round(1)


def uses(growth=0.02):
    """Exports and imports end in 2021."""
    sizes = {"household_consumption": 500, "government_consumption": 180, "npish_consumption": 4, "discrepancy": -3}
    sizes |= {"fixed_investment": 210, "inventories": 20, "exports": 280, "imports": 200}
    made = {name: level(size, growth=growth) for name, size in sizes.items()}
    made["consumption"] = made["household_consumption"] + made["government_consumption"] + made["npish_consumption"]
    made["capital_formation"] = made["fixed_investment"] + made["inventories"]
    made["net_exports"] = made["exports"] - made["imports"]
    made["use_total"] = made["consumption"] + made["capital_formation"] + made["net_exports"] + made["discrepancy"]
    return made | {name: made[name][:"2021Q4"] for name in ("exports", "imports")}


def incomes():
    return {"compensation": level(450), "net_production_taxes": level(100), "gross_profit": level(440)}
