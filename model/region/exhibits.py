"""A region's calibration, in the form that the run stores."""

import pandas as pd

from model.backtesting.closeness import theil, wavelet_closeness
from model.interface import Calibration, Parameter
from model.kit.fitting.calibration import Estimate
from model.kit.fitting.reporting import diagnosed
from model.kit.solving.audit import audit
from model.region.fitting import EQUALLY_GOOD, ShapeProblem, shadow_profile
from model.region.forms import SECTORS, SHADOW_PARAMETERS
from model.region.inputs import OBSERVED, RegionTable
from rusmacro.common.messages import Message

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
    paths = problem.stepper.simulate(estimate.values, problem.sample)
    path = pd.DataFrame({variable: values[:, 0] for variable, values in paths.items()}, table.index[1:])
    profiles = {sector: shadow_profile(problem, estimate, [sector]) for sector in SECTORS}
    profile = pd.concat(profiles.values())
    pairs = {it: both.to_numpy().T for it in TITLES if len(both := pd.concat([path[it], table[it]], axis=1).dropna())}
    fit = pd.DataFrame.from_dict(
        {it: (theil(*both), wavelet_closeness(*both)) for it, both in pairs.items()},
        "index",
        columns=["Theil's index, %", "Wavelet closeness, %"],
    )
    good = profile[profile["misfit"] <= EQUALLY_GOOD]
    low, high = 100 * good.index.min(), 100 * good.index.max()
    result = Calibration() if is_compared else diagnosed(problem, estimate)
    span = {"region": name, "first": str(path.index[0]), "last": str(path.index[-1]), "margin": EQUALLY_GOOD - 1}
    of_value_added = {"least": good["share"].min(), "most": good["share"].max()}
    tried = {"smallest": profile.index.min(), "largest": profile.index.max()}
    result.notes.insert(0, Message("shadow_range", low=low, high=high, **span, **of_value_added, **tried))
    # One value of these would pass for an estimate of the shadow economy.
    result.parameters = [it for it in result.parameters if it.name not in SHADOW_PARAMETERS] + [
        Parameter(
            f"{inputs.region}.shadow_share_low", low, Message("shadow_share_low", region=name, sector="either sector")
        ),
        Parameter(
            f"{inputs.region}.shadow_share_high",
            high,
            Message("shadow_share_high", region=name, sector="either sector"),
        ),
        *(
            Parameter(
                f"{inputs.region}.theil_{series}",
                row.iloc[0],
                Message("region_theil", region=name, what=TITLES[series]),
            )
            for series, row in fit.iterrows()
        ),
    ]
    result.tables[Message("region_fit", region=name)] = 100 * fit.rename(index=TITLES)
    for sector, own in profiles.items():
        shares = 100 * own.index[own["misfit"] <= EQUALLY_GOOD]
        named, prefix = {"region": name, "sector": sector}, f"{inputs.region}.shadow_share_{sector}"
        result.parameters.append(Parameter(f"{prefix}_low", shares.min(), Message("shadow_share_low", **named)))
        result.parameters.append(Parameter(f"{prefix}_high", shares.max(), Message("shadow_share_high", **named)))
        own = own.set_axis(["Misfit over the best", "Shadow share of value added, %"], axis=1)
        result.tables[Message("region_profile", region=name, sector=sector)] = own.rename(index="{:.0%}".format)
    if not is_compared:
        result.solutions[f"{path.index[0]}–{path.index[-1]}"] = audit(
            problem.stepper.module, estimate.values, path, table
        )
        result.fitted = {
            f"{inputs.region}_{OBSERVED[it]}": path[it] * inputs.units[it] for it in OBSERVED if it in pairs
        }
    return result
