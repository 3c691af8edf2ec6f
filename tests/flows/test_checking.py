import pytest

from flows.cli import checking
from model.balance_regression import equations as balance_regression
from model.bank import equations as bank_alone
from model.bank.markets import equations as bank_markets
from model.equilibrium import equations as equilibrium
from model.region import paper_equations as region_paper


class ChosenError(Exception):
    """Stops the command before the slow derivation."""


@pytest.mark.parametrize(
    ("name", "form", "module", "function"),
    [
        ("bank", "markets", bank_markets, "system"),
        ("bank", "improved", bank_alone, "system"),
        ("bank", "paper", bank_alone, "system"),
        ("region", "paper", region_paper, "system"),
        ("equilibrium", "paper", equilibrium, "printed_system"),
        ("balance_regression", "paper", balance_regression, "printed_system"),
    ],
)
def test_check_takes_the_form_in_the_settings(home, monkeypatch, name, form, module, function):
    def stop(system):
        raise ChosenError(system)

    monkeypatch.setenv(f"RUSMACRO_MODELS__{name.upper()}_FORM", form)
    monkeypatch.setattr(module, function, lambda: "the system of that form")
    monkeypatch.setattr(checking, "describe", stop)
    with pytest.raises(ChosenError, match="the system of that form"):
        checking.check_model(home, name)
