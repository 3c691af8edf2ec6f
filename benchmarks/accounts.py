"""Completing the accounts: its errors with 2016–2019 hidden, and its time: python benchmarks/accounts.py HOME"""

import re
import sys

import pandas as pd

ITEMS = ("consumption", "household_consumption", "government_consumption", "capital_formation", "fixed_investment")
ITEMS += ("exports", "imports")
_OF_A_USE = re.compile(r"consumption|formation|fixed_investment|^exports|^imports|net_exports|inventories|discrepancy")


def hidden_errors(data):
    """MAPE by use and kind. The annual figures stay."""
    hidden = [series.id for series in data.plan.published if series.frequency == "Q" and _OF_A_USE.search(series.id)]
    cut = data.revised({name: data[name][data[name].index.year < 2016] for name in hidden})
    errors = {}
    for kind in ("nominal", "real"):
        ratios = {item: cut[f"{item}_extended_{kind}"] / data[f"{item}_{kind}"] for item in ITEMS}
        # Hiding the newest block of volumes changes the price base.
        errors[kind] = {
            item: 100 * (ratio["2016":"2019"] / ratio["2015Q4"] - 1).abs().mean() for item, ratio in ratios.items()
        }
    return pd.DataFrame(errors)


def main(home):
    from measure import best_time, stored_data
    from statsmodels.tsa.interp.denton import dentonm

    data = stored_data(home)
    print(hidden_errors(data).round(1))

    def complete():
        fresh = data.revised({series.id: data[series.id] for series in data.plan.published if series.id in data})
        return [fresh[f"{item}_extended_{kind}"] for item in ITEMS for kind in ("nominal", "real")]

    indicator = data["gdp_nominal"]["2000":"2023"].to_numpy()
    totals = indicator.reshape(-1, 4).sum(axis=1)
    peer = best_time(lambda: [dentonm(indicator, totals) for _ in range(2 * len(ITEMS))], 3)
    print(
        f"all uses, from the published series: {best_time(complete, 3):.2f} s; dentonm alone on as many: {peer:.3f} s"
    )


if __name__ == "__main__":
    main(sys.argv[1])
