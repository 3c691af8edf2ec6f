"""A region's calibration, in the form that the run stores."""

import pandas as pd

from model.backtesting.closeness import theil, wavelet_closeness
from model.interface import Calibration, Parameter
from model.kit.fitting.calibration import Estimate
from model.kit.fitting.reporting import diagnosed
from model.region.fitting import EQUALLY_GOOD, ShapeProblem, path_of, shadow_profile
from model.region.inputs import OBSERVED, RegionTable

TITLES = {
    "grp": "Regional product",
    "grp_real": "Regional product, constant prices",
    "tax_revenue": "The budget's tax revenue",
    "revenue": "The same with transfers",
    "profit_tax": "Profit tax",
    "income_tax": "Income tax",
    "vat": "VAT",
    "consumption": "Household spending",
    "investment": "Investment",
    "wages": "Wage bill (wage × employment)",
    "first_share": "Share of goods in the product",
}


def calibrated(inputs: RegionTable, problem: ShapeProblem, estimate: Estimate, is_compared: bool) -> Calibration:
    table, name = inputs.table, inputs.region.replace("_", " ").title()
    path, profile = path_of(estimate.values, table), shadow_profile(problem, estimate)
    pairs = {it: both.to_numpy().T for it in TITLES if len(both := pd.concat([path[it], table[it]], axis=1).dropna())}
    fit = pd.DataFrame.from_dict(
        {it: (theil(*both), wavelet_closeness(*both)) for it, both in pairs.items()},
        "index",
        columns=["Theil's index, %", "Wavelet closeness, %"],
    )
    good = profile[profile["misfit"] <= EQUALLY_GOOD]
    low, high = 100 * good.index.min(), 100 * good.index.max()
    result = Calibration() if is_compared else diagnosed(problem, estimate)
    result.notes.insert(
        0,
        f"{name}, {path.index[0]} to {path.index[-1]}: fits within {EQUALLY_GOOD - 1:.0%} of the best put the shadow "
        f"economy anywhere from {low:.0f}% to {high:.0f}% of output, or {good['share'].min():.0f}% to "
        f"{good['share'].max():.0f}% of value added at its own prices. The shares of output tried were "
        f"{profile.index.min():.0%} to {profile.index.max():.0%}.",
    )
    # One value of these would pass for an estimate of the shadow economy.
    result.parameters = [it for it in result.parameters if it.name != "q"] + [
        Parameter(
            f"{inputs.region}.shadow_share_low", low, f"{name}: least shadow share of output among equally good fits, %"
        ),
        Parameter(f"{inputs.region}.shadow_share_high", high, f"{name}: the greatest, %"),
        *(
            Parameter(f"{inputs.region}.theil_{it}", row.iloc[0], f"{name}: Theil's index: {TITLES[it]}")
            for it, row in fit.iterrows()
        ),
    ]
    result.tables[f"{name}: fit of one path"] = 100 * fit.rename(index=TITLES)
    result.tables[f"{name}: fitted again with the shadow share of output held"] = profile.set_axis(
        ["Misfit over the best", "Shadow share of value added, %"], axis=1
    ).rename(index=lambda held: f"{held:.0%}")
    if not is_compared:
        result.fitted = {
            f"{inputs.region}_{OBSERVED[it]}": path[it] * inputs.units[it] for it in OBSERVED if it in pairs
        }
    return result
