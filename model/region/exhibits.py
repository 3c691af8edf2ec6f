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
from model.region.series import regional_id
from model.region.stored import regional_name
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
_THEIL, _WAVELET = "Theil's index, %", "Wavelet closeness, %"
_PROFILE_TITLES = {"misfit": "Misfit over the best", "share": "Shadow share of value added, %"}


def calibrated(inputs: RegionTable, problem: ShapeProblem, estimate: Estimate, is_compared: bool) -> Calibration:
    """How close the fit is, and which shadow shares fit as well. A region that is only compared gets no more."""
    region = inputs.region
    paths = problem.stepper.simulate(estimate.values, problem.sample)
    path = pd.DataFrame({variable: values[:, 0] for variable, values in paths.items()}, inputs.table.index[1:])
    closeness = _closeness(path, inputs.table)
    profiles = {sector: shadow_profile(problem, estimate, [sector]) for sector in SECTORS}
    of_either_sector = pd.concat(profiles.values())

    result = Calibration() if is_compared else diagnosed(problem, estimate)
    result.notes.insert(0, _shadow_note(region, of_either_sector, path.index))
    # One value of these would pass for an estimate of the shadow economy.
    result.parameters = [it for it in result.parameters if it.name not in SHADOW_PARAMETERS]
    result.parameters += _shadow_range(region, of_either_sector, name="shadow_share", sector="either sector")
    result.parameters += _theil_indices(region, closeness[_THEIL])
    result.tables[Message("region_fit", region=_title(region))] = 100 * closeness.rename(index=TITLES)
    for sector, profile in profiles.items():
        result.parameters += _shadow_range(region, profile, name=f"shadow_share_{sector}", sector=sector)
        title = Message("region_profile", region=_title(region), sector=sector)
        result.tables[title] = profile.rename(index="{:.0%}".format, columns=_PROFILE_TITLES)
    if not is_compared:
        span = f"{path.index[0]}–{path.index[-1]}"
        result.solutions[span] = audit(problem.stepper.module, estimate.values, path, inputs.table)
        for name, item in OBSERVED.items():
            if name in closeness.index:
                result.fitted[regional_id(region, item)] = path[name] * inputs.units[name]
    return result


def _title(region: str) -> str:
    return region.replace("_", " ").title()


def _closeness(path: pd.DataFrame, observed: pd.DataFrame) -> pd.DataFrame:
    """Theil's index and wavelet closeness as fractions, for each series that the region has."""
    rows = {}
    for name in TITLES:
        in_common = pd.concat([path[name], observed[name]], axis=1).dropna()
        if len(in_common):
            modelled, actual = in_common.to_numpy().T
            rows[name] = (theil(modelled, actual), wavelet_closeness(modelled, actual))
    return pd.DataFrame.from_dict(rows, "index", columns=[_THEIL, _WAVELET])


def _theil_indices(region: str, by_series: pd.Series) -> list[Parameter]:
    rows = []
    for name, index in by_series.items():
        meaning = Message("region_theil", region=_title(region), what=TITLES[name])
        rows.append(Parameter(regional_name(region, f"theil_{name}"), index, meaning))
    return rows


def _equally_good(profile: pd.DataFrame) -> pd.DataFrame:
    return profile[profile["misfit"] <= EQUALLY_GOOD]


def _shadow_range(region: str, profile: pd.DataFrame, name: str, sector: str) -> list[Parameter]:
    """The least and the most shadow share that fit about as well as the best, in per cent of the sector's output."""
    shares = 100 * _equally_good(profile).index
    named = {"region": _title(region), "sector": sector}
    return [
        Parameter(regional_name(region, f"{name}_low"), shares.min(), Message("shadow_share_low", **named)),
        Parameter(regional_name(region, f"{name}_high"), shares.max(), Message("shadow_share_high", **named)),
    ]


def _shadow_note(region: str, profile: pd.DataFrame, years: pd.PeriodIndex) -> Message:
    good = _equally_good(profile)
    of_output = {"low": 100 * good.index.min(), "high": 100 * good.index.max()}
    span = {"region": _title(region), "first": str(years[0]), "last": str(years[-1]), "margin": EQUALLY_GOOD - 1}
    of_value_added = {"least": good["share"].min(), "most": good["share"].max()}
    tried = {"smallest": profile.index.min(), "largest": profile.index.max()}
    return Message("shadow_range", **of_output, **span, **of_value_added, **tried)
