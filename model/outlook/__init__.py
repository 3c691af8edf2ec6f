"""The outlook: one stage above the backtest, from the models' forecasts to the figures that everyone reads.

Each step is a module. `stage` takes the first six in turn, and the last follows once the outlook is stored.

1. `combining`     the models' forecasts of each series, by `weights` that their past errors earn;
2. `reconciling`   the combined forecasts, so that the `identities` hold;
3. `extending`     them to the end of the last year, along the gap model's projection;
4. `years`         are made from the months and quarters;
5. `spreading`     the paths by the gap model's draws gives the bands. Without it, `bands` replays past errors;
6. `handing_over`  the combined forecasts, so that they are the outlook's own paths;
7. `comparing`     the outlook with the last one. The warehouse's view `comparisons` sets it beside other forecasters.

Steps 3 to 5 are taken for today and for many past `days`. `responses` moves a `stored` outlook under a scenario, and
`assuming` puts the result in place of the published figures. Once outcomes are in, `misses` splits each error, with
the effects of `surprises` in the assumptions.
"""
