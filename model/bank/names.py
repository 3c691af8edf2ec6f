"""The paper's symbols for the eight stocks, and the series behind each variable."""

from typing import Any, NamedTuple

PER_CENT_A_YEAR = 1200
"""The model's rates are shares a month. One times this is in per cent a year."""


class Instrument(NamedTuple):
    """A kind of loan or deposit, in billions of its own currency."""

    stock: str
    """L for loans or S for deposits, then a for firms or h for households. A leading v means dollars."""
    flow: str
    """A month's new business: K for loans or V for deposits, marked as the stock is."""
    kind: str
    sector: str
    currency: str

    @property
    def tag(self) -> str:
        """The subscript of its rate, duration and coefficients."""
        return self.stock.lower()

    @property
    def series_id(self) -> str:
        return f"{self.kind}_{self.sector}_{self.currency}"

    @property
    def title(self) -> str:
        return f"{'dollar' if self.foreign else 'rouble'} {self.kind} of {self.sector}"

    @property
    def title_ru(self) -> str:
        what = "кредиты" if self.lent else "депозиты"
        whose = "предприятий" if self.sector == "firms" else "населения"
        return f"{'валютные' if self.foreign else 'рублёвые'} {what} {whose}"

    @property
    def foreign(self) -> bool:
        return self.currency == "usd"

    @property
    def lent(self) -> bool:
        return self.kind == "loans"

    @property
    def sign(self) -> int:
        """1 for the bank's asset, and −1 for its liability."""
        return 1 if self.lent else -1

    def price(self, variables: Any) -> Any:
        """Roubles for a unit of it. `variables` has the exchange rate `w`, as a symbol or as numbers."""
        return variables["w"] if self.foreign else 1

    # The names of its inputs, in the equations and in the tables.

    @property
    def repaid(self) -> str:
        """β, the share of the stock that is repaid in a month."""
        return f"beta_{self.tag}"

    @property
    def rate(self) -> str:
        """r, the mean interest on the stock, as a share a month."""
        return f"r_{self.tag}"

    @property
    def new_rate(self) -> str:
        """The interest on new business, as a share a month."""
        return f"offer_{self.tag}"

    @property
    def season(self) -> str:
        """How much faster than over the year it usually grows in this month. All growth is in logs a month."""
        return f"gs_{self.tag}"

    @property
    def season_a_year_on(self) -> str:
        return f"ahead_{self.tag}"

    @property
    def quarter_growth(self) -> str:
        """Over the last three months, without the season."""
        return f"gm_{self.tag}"

    @property
    def year_growth(self) -> str:
        """Over the last twelve months."""
        return f"gmm_{self.tag}"

    @property
    def recent_growth(self) -> str:
        """Over the last few months, without the season or wild months."""
        return f"gq_{self.tag}"

    @property
    def lasting_growth(self) -> str:
        """Over the last few years, without the season or wild months."""
        return f"gy_{self.tag}"


INSTRUMENTS = tuple(
    Instrument(prefix + stock + agent, prefix + flow + agent, kind, sector, currency)
    for prefix, currency in (("", "rub"), ("v", "usd"))
    for stock, flow, kind in (("L", "K", "loans"), ("S", "V", "deposits"))
    for agent, sector in (("a", "firms"), ("h", "households"))
)
IN_ROUBLES = tuple(it for it in INSTRUMENTS if not it.foreign)
DEPOSITS = tuple(it for it in INSTRUMENTS if not it.lent)
OBSERVED = {
    **{it.stock: it.series_id for it in INSTRUMENTS},
    "A": "bank_liquidity_rub",
    "Rc": "required_reserves",
    "vA": "bank_liquidity_usd",
    "Lc": "bank_deposits_at_cbr",
}
"""What the model forecasts, by symbol."""
