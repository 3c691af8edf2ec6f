"""The headline forecast, as a model that a run can list and show. `model.outlook.combining` makes it."""

from model.interface import Model
from rusmacro.common.moves import keep_released_names


class Combined(Model):
    name = "combined"
    title = "Combined"
    description = (
        "A mean of the other models, weighted by their errors known at each origin and shrunk toward equal weights. "
        "For the outlook's series it hands over to the gap model within six months. The uses add up to GDP."
    )
    in_scenarios = (
        "The gap model moves the key rate, the rouble, prices and output, unless the scenario holds one of them. Every "
        "other series follows those by its estimated equation, and the accounts add up. Stress in the markets is left "
        "out, so a crash would cost more output than this. Loans follow prices and the real rate, and not output."
    )


keep_released_names(__name__)
