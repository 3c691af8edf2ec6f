"""The models of a run, by name."""

from model.balance_regression import BalanceRegression
from model.bank import Bank
from model.benchmarks.naive import Drift, NoChange
from model.combined import Combined
from model.deaggregation import Deaggregation
from model.equilibrium import Equilibrium
from model.interface import Model
from model.nowcast import Nowcast
from model.producer import Producer
from model.region import Region
from model.statistical.arima_ets import Arima, Ets
from model.statistical.bvar import Bvar

MODELS: dict[str, type[Model]] = {
    model.name: model
    for model in (
        Deaggregation,
        NoChange,
        Drift,
        Arima,
        Ets,
        Nowcast,
        Bvar,
        Bank,
        Producer,
        BalanceRegression,
        Equilibrium,
        Region,
        Combined,
    )
}
