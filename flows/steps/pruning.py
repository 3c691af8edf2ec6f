"""Drop old runs' backtests, which are most of a warehouse."""

from flows.config.home import Home
from warehouse.batches import drop_backtests
from warehouse.connect import compact, reading, sole_writer, writing

_KEPT = """
(SELECT run_id FROM runs_on_record ORDER BY run_id DESC LIMIT ?)
UNION SELECT run_id FROM current_run UNION SELECT run_id FROM runs_awaiting_approval
"""


def prune(home: Home, keep: int) -> int:
    """The newest `keep` runs on record stay whole, with the current and the held ones. Gives the rows dropped."""
    with sole_writer(home.warehouse):
        with reading(home.warehouse) as connection:
            kept = [run_id for (run_id,) in connection.execute(_KEPT, [keep]).fetchall()]
        with writing(home.warehouse) as connection:
            dropped = drop_backtests(connection, kept)
        compact(home.warehouse)
    return dropped
