"""The combined forecast of real GDP beside statsforecast's automatic models: python benchmarks/forecasts.py HOME

The home must hold a finished run. Origins are 2012Q3 to 2024Q2, and the peers fit logs from 2000. Alone they
see none of the first quarter's months, so each is also run from our nowcast of it, which compares like with like.
"""

import sys
import time

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS

from flows.config.home import Home
from flows.steps.stored import stored_dataset
from warehouse.connect import reading

ORIGINS, HORIZONS = pd.period_range("2012Q3", "2024Q2", freq="Q"), 4
OURS = """
SELECT origin, horizon, 100 * ln(actual / value) AS miss FROM forecast_errors
WHERE model = 'combined' AND series_id = 'gdp_real' AND run_id = (SELECT max(run_id) FROM forecasts)
"""


def peer_misses(peer: AutoARIMA | AutoETS, logs: pd.Series) -> np.ndarray:
    return np.array(
        [
            100 * (logs[at + 1 : at + HORIZONS].to_numpy() - peer.forecast(logs[:at].to_numpy(), HORIZONS)["mean"])
            for at in ORIGINS
        ]
    )


def misses_from_the_nowcast(peer: AutoARIMA | AutoETS, logs: pd.Series, nowcast_misses: np.ndarray) -> np.ndarray:
    misses = []
    for origin, first_miss in zip(ORIGINS, nowcast_misses, strict=True):
        seen = np.r_[logs[:origin], logs[origin + 1] - first_miss / 100]
        later = logs[origin + 2 : origin + HORIZONS].to_numpy() - peer.forecast(seen, HORIZONS - 1)["mean"]
        misses.append([first_miss, *100 * later])
    return np.array(misses)


def main(home: Home) -> None:
    with reading(home.warehouse) as connection:
        logs = np.log(stored_dataset(connection)["gdp_real"]["2000":])
        ours = connection.execute(OURS).df().pivot(index="origin", columns="horizon", values="miss")
    misses = {"combined": ours.loc[ORIGINS.start_time, :HORIZONS].to_numpy()}
    for peer in (AutoETS(season_length=4), AutoARIMA(season_length=4)):
        started = time.perf_counter()
        misses[str(peer)] = peer_misses(peer, logs)
        print(f"{peer}: {time.perf_counter() - started:.0f} s")
        misses[f"{peer} from the nowcast"] = misses_from_the_nowcast(peer, logs, misses["combined"][:, 0])
    early = ORIGINS.year < 2022
    for span, chosen in {"all origins": slice(None), "before 2022": early, "from 2022": ~early}.items():
        rmse = pd.DataFrame({name: np.sqrt(np.mean(it[chosen] ** 2, axis=0)) for name, it in misses.items()})
        table = pd.DataFrame({"1 quarter": rmse.iloc[0], "1-4 quarters": rmse.mean()})
        table.loc["over the best peer"] = table.loc["combined"] / table.drop("combined").min()
        print(f"\n{table.round(2).rename_axis(columns=span)}")


if __name__ == "__main__":
    main(Home.at(sys.argv[1]))
