"""The models of a run, by name."""

from model.assumptions import Assumptions
from model.balance_regression import BalanceRegression
from model.bank import Bank, PlainBank
from model.benchmarks.naive import Drift, NoChange, SeasonalNaive
from model.combined import Combined
from model.deaggregation import Deaggregation
from model.equilibrium import Equilibrium
from model.gap import Gap
from model.interface import Model
from model.monthly_rules import MonthlyRules
from model.nowcast import Nowcast, NowcastTrend
from model.producer import Producer
from model.region import Region
from model.region.plain import PlainRegion
from model.statistical.arima_ets import Arima, Ets
from model.statistical.bvar import Bvar

MODELS: dict[str, type[Model]] = {
    model.name: model
    for model in (
        Deaggregation,
        NoChange,
        Drift,
        SeasonalNaive,
        Arima,
        Ets,
        Nowcast,
        NowcastTrend,
        Assumptions,
        MonthlyRules,
        Bvar,
        Gap,
        PlainBank,
        Bank,
        Producer,
        BalanceRegression,
        Equilibrium,
        PlainRegion,
        Region,
        Combined,
    )
}
