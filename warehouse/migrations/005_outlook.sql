-- The quarters of the national accounts that each run had only as estimates. They are never scored against.
CREATE TABLE estimates (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the published series
    period DATE NOT NULL, -- First day of the period
    value DOUBLE NOT NULL -- The value of its _extended series
);

-- The shown model's ex ante forecasts from every origin, in per cent on a year before or as the level of a rate.
CREATE TABLE growth_forecasts (
    run_id VARCHAR NOT NULL, -- Id of the run
    model VARCHAR NOT NULL, -- Name of the model
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    horizon INTEGER NOT NULL, -- Periods after the origin
    period DATE NOT NULL, -- First day of the period forecast
    value DOUBLE NOT NULL, -- The forecast
    lower_50 DOUBLE, -- Lower end of the 50% interval; NULL until enough errors are known
    upper_50 DOUBLE, -- Upper end of the 50% interval
    lower_80 DOUBLE, -- Lower end of the 80% interval
    upper_80 DOUBLE, -- Upper end of the 80% interval
    lower_95 DOUBLE, -- Lower end of the 95% interval
    upper_95 DOUBLE, -- Upper end of the 95% interval
    published BOOLEAN NOT NULL -- True where the origin is the last period that the run held
);

-- What it costs to make the combined forecasts add up, for each series that this moves.
CREATE TABLE reconciliation (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series
    rmse_before DOUBLE, -- Mean over horizons of the RMSE of the weighted mean of the models
    rmse_after DOUBLE -- The same once it adds up
);

-- The annual outlook: the published one, and the same from each past day of the backtest.
CREATE TABLE outlook (
    run_id VARCHAR NOT NULL, -- Id of the run
    made_on DATE NOT NULL, -- The day as of which it is made; for the published one, the release of its newest figure
    published BOOLEAN NOT NULL, -- True for the one that uses all that the run held
    indicator VARCHAR NOT NULL, -- docs/outlook.md lists them, with their units
    year INTEGER NOT NULL, -- The calendar year
    value DOUBLE NOT NULL, -- Per cent, unless it is a level
    lower_80 DOUBLE, -- Lower end of the 80% interval; NULL for the past, and until enough errors are known
    upper_80 DOUBLE, -- Upper end of the 80% interval
    lower_50 DOUBLE, -- Lower end of the 50% interval
    upper_50 DOUBLE, -- Upper end of the 50% interval
    is_actual BOOLEAN NOT NULL -- True for a published figure; false for a forecast, or an estimate of the past
);

-- The months and quarters behind each run's published outlook.
CREATE TABLE outlook_paths (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series; vat_in_law and its like are statutory rates
    frequency VARCHAR NOT NULL, -- M or Q
    period DATE NOT NULL, -- First day of the period
    value DOUBLE NOT NULL, -- In the series' own unit, with its season
    kind VARCHAR NOT NULL -- actual, estimate or forecast
);

-- The published outcome of each indicator, in each run's vintage.
CREATE TABLE outlook_actuals (
    run_id VARCHAR NOT NULL, -- Id of the run
    indicator VARCHAR NOT NULL, -- As in outlook
    year INTEGER NOT NULL, -- The calendar year
    value DOUBLE NOT NULL -- As in outlook
);

-- Which release moved the nowcast of real GDP since the last run. The changes add up to the whole move.
CREATE TABLE nowcast_news (
    run_id VARCHAR NOT NULL, -- Id of the run
    period DATE NOT NULL, -- First day of the quarter that is nowcast
    series_id VARCHAR NOT NULL, -- The published series that changed
    file VARCHAR, -- The file that brought its newest change
    kind VARCHAR NOT NULL, -- revision, or new for further periods
    change DOUBLE NOT NULL, -- The move in growth on a year before, in points
    nowcast DOUBLE NOT NULL, -- That growth once this and the earlier rows are in
    position INTEGER NOT NULL -- The order in which they are taken
);

-- Why each figure of the outlook differs from the last report's. The four parts add up to the difference.
CREATE TABLE outlook_changes (
    run_id VARCHAR NOT NULL, -- Id of the run
    since VARCHAR NOT NULL, -- Id of the last report's run
    indicator VARCHAR NOT NULL, -- As in outlook
    year INTEGER NOT NULL, -- The calendar year
    before DOUBLE NOT NULL, -- The last report's figure
    revisions DOUBLE NOT NULL, -- From changes to periods that it had
    new_data DOUBLE NOT NULL, -- From further periods, and the nowcast
    assumptions DOUBLE NOT NULL, -- From later oil, rouble, key rate and VAT, by the gap model's responses
    reestimation DOUBLE NOT NULL, -- The rest: the models' new parameters, weights and view of what follows
    after DOUBLE NOT NULL -- This report's figure
);

-- The annual outlook under each scenario.
CREATE TABLE scenario_outlook (
    scenario_id VARCHAR NOT NULL, -- Id of the scenario
    indicator VARCHAR NOT NULL, -- As in outlook
    year INTEGER NOT NULL, -- The calendar year
    baseline DOUBLE NOT NULL, -- The value with no change
    value DOUBLE NOT NULL -- The value under the scenario
);

-- Each structural model's own response to a scenario, with nothing else moving. The columns are scenario_paths'.
CREATE TABLE standalone_paths (
    scenario_id VARCHAR NOT NULL, -- Id of the scenario
    run_id VARCHAR NOT NULL, -- The run whose parameters and data were used
    model VARCHAR NOT NULL, -- Name of the model
    variable VARCHAR NOT NULL, -- Title of the variable
    unit VARCHAR NOT NULL, -- Its unit
    frequency VARCHAR NOT NULL, -- M, Q or Y
    position INTEGER NOT NULL, -- Its place on the page
    period DATE NOT NULL, -- First day of the period
    baseline DOUBLE NOT NULL, -- The value with no change
    value DOUBLE NOT NULL, -- The value under the scenario
    series_id VARCHAR -- Id of the series, where the variable has one
);

ALTER TABLE scenario_paths ADD COLUMN series_id VARCHAR;
COMMENT ON COLUMN scenario_paths.series_id IS 'Id of the series, where the variable has one';
COMMENT ON TABLE scenario_paths IS 'Paths under a scenario and without it: the outlook''s as the model combined, and each structural model''s on those. The structural models'' quarters are seasonally adjusted.';
ALTER TABLE runs ADD COLUMN assumed VARCHAR;
COMMENT ON COLUMN runs.assumed IS 'The text of the user''s own assumptions, for a run that had them';
ALTER TABLE models ADD COLUMN is_simple_rule BOOLEAN;
COMMENT ON COLUMN models.is_simple_rule IS 'True for a rule against the best of which the others are judged';
UPDATE models SET is_simple_rule = model IN ('no_change', 'drift');
