"""Where the admissible form's parameters start, and those that it holds fixed. The blocks declare the paper form's."""

from model.kit.declaring.economy import Economy
from model.kit.declaring.parameter import Prior

# A value, a spread and two bounds.
RESTATED = {
    # Labour's share must leave a profit that pays for investment and dividends.
    "B": (0.68, 0.1, 0.4, 0.75),
    "A": (0.6, 0.3, 0.1, 1.5),
    "ty": (0.31, 0.05, 0.15, 0.5),
    # The owner's capital is now years of profit, and not less than the loans.
    "b_p": (3, 2, 1, 10),
    "a_p": (100, 100, 20, 2000),
    "delta": (0.02, 0.01, 0, 0.1),
    # Long-lived capital makes the worth of investment swing with the real rate, so the response to it is smaller.
    "a_j": (0.4, 0.5, 0.1, 10),
    "b_j": (0.25, 0.1, 0.05, 0.6),
    "a_k": (0.1, 0.2, 0.03, 6),
    # Households also receive the dividends that stay at home.
    "eta": (3, 1.5, 0.5, 10),
    "b_v": (0.35, 0.2, -0.5, 1),
    "c_v": (0.7, 0.2, 0, 0.97),
    "a_v": (1, 1, 0.1, 10),
}
FIXED = {
    # How fast effective capital and consumer goods are used up, and the share of a devaluation that is ignored.
    "kappa": 4.3,
    "mu": 4,
    "ignored": 1,
    # The bank's need of liquidity, and its supply of loans.
    "m": 0.05,
    "tau": 0.05,
    "c_l": 0.8,
    "b_l": 0.05,
    # Responses to their duals: of the bank's loans and its spare capital, liquidity and funding.
    "a_l": 5,
    "a_s": 2,
    "a_a": 0.5,
    "a_e": 10,
    # The same of firms' spare accounts, households' cash, and the owner's capital in the bank.
    "a_n": 0.3,
    "a_h": 0.5,
    "a_b": 2,
}
"""The data cannot move these on one window or more."""


def restate(x: Economy) -> None:
    for name, numbers in RESTATED.items():
        x.priors[name] = Prior(x.priors[name].meaning, *map(float, numbers))
    for name, value in FIXED.items():
        x.priors[name] = x.priors[name]._replace(value=float(value), spread=0.0)
