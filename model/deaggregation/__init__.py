"""GDP and its uses as mixes of three products: domestic, exported and imported (Andreyev et al., §4)."""

from dataclasses import dataclass
from typing import Literal

from model.data import Data
from model.deaggregation.accounts import FEWEST_QUARTERS, INPUTS, Accounts
from model.deaggregation.paper_form import fit_paper_form
from model.deaggregation.price_form import RESIDUALS, fit_price_form
from model.deaggregation.production import fit_production
from model.interface import Calibration, Model, Needs, Unobserved
from rusmacro.common.messages import Message

_UNOBSERVED = (
    ("domestic_real", "Domestic product, volume", "Внутренний продукт, объём", "bn RUB"),
    ("domestic_price", "Domestic product, price", "Внутренний продукт, цена", "index"),
    ("consumption_imports_real", "Import content of consumption", "Импорт в потреблении", "bn RUB"),
    ("investment_imports_real", "Import content of investment", "Импорт в накоплении", "bn RUB"),
    ("consumption_domestic_real", "Domestic content of consumption", "Внутренний продукт в потреблении", "bn RUB"),
    ("investment_domestic_real", "Domestic content of investment", "Внутренний продукт в накоплении", "bn RUB"),
)


@dataclass
class Deaggregation(Model):
    name = "deaggregation"
    title = "Deaggregation"
    description = (
        "Splits GDP, consumption and investment into a domestic, an exported and an imported product, "
        "and fits the production function. It describes the past and makes no forecast."
    )

    form: Literal["price", "paper"] = "price"
    plain: bool = False
    """The price form with constant shares and no seasonal dummies."""
    first: str | None = None
    last: str | None = None
    base_year: int | None = None

    def needs(self) -> Needs:
        return Needs(tuple(INPUTS.values()))

    def calibrate(self, data: Data) -> Calibration:
        accounts = Accounts.of(data, slice(self.first, self.last), self.base_year)
        result = fit_price_form(accounts, self.plain) if self.form == "price" else fit_paper_form(accounts)
        # The price form gives each fit as a ratio to the data, which holds in any price base.
        result.fitted |= {
            name: (result.fitted[name] * data[name]).dropna() for name in RESIDUALS if name in result.fitted
        }
        base = Message("price_base", year=str(accounts.base_year))
        result.unobserved = [Unobserved(*series, tuple(INPUTS.values()), base) for series in _UNOBSERVED]
        span = accounts.value.index
        result.notes.insert(0, Message("deaggregation_span", span=f"{span[0]}–{span[-1]}", prices=base))
        if span[-1] > (published := data["exports_nominal"].index[-1]):
            result.notes.append(Message("estimated_accounts", period=published))
        if negative := [name for name, *_ in _UNOBSERVED if (result.fitted[name] <= 0).any()]:
            result.warnings.append(f"Some quarters of {', '.join(negative)} are not positive.")
        self._add_production(data, accounts, result)
        return result

    def _add_production(self, data: Data, accounts: Accounts, result: Calibration) -> None:
        span = accounts.value.index.intersection(data["employed_q"].index) if "employed_q" in data else []
        if len(span) < FEWEST_QUARTERS:
            result.warnings.append("The production function is left out: the warehouse has too little of employed_q.")
            return
        output = accounts.volume.loc[span, "Y"]
        investment = accounts.volume.loc[span, "J"]
        production = fit_production(output, investment, data["employed_q"][span])
        result.parameters += production.parameters
        # Back from the accounts' price base to the published one.
        result.fitted["gdp_real"] = production.fitted["gdp_real"] / output * data["gdp_real"][span]
        result.notes.append(Message("production_span", span=f"{span[0]}–{span[-1]}"))
