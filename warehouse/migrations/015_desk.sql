-- The desk's view, for each run that was published with one. The run's outlook and shown forecasts meet it.
CREATE TABLE run_views (
    run_id VARCHAR NOT NULL, -- Id of the run
    title VARCHAR NOT NULL, -- The view's title, or the name of its file
    definition VARCHAR NOT NULL -- Its rows, as text
);

-- The model's own annual figures, in a run whose published outlook has a view.
CREATE TABLE outlook_before_view (
    run_id VARCHAR NOT NULL, -- Id of the run
    indicator VARCHAR NOT NULL, -- As in outlook
    year INTEGER NOT NULL, -- The calendar year
    value DOUBLE NOT NULL -- As in outlook
);

-- The months and quarters behind those figures.
CREATE TABLE paths_before_view (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series
    frequency VARCHAR NOT NULL, -- M or Q
    period DATE NOT NULL, -- First day of the period
    value DOUBLE NOT NULL, -- In the series' own unit, with its season
    kind VARCHAR NOT NULL -- actual, estimate or forecast
);

-- The shown models' own forecasts from the end of the data, where a view moved them.
CREATE TABLE forecasts_before_view (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    period DATE NOT NULL, -- First day of the period forecast
    value DOUBLE NOT NULL -- The forecast, in the unit of the series
);

ALTER TABLE outlook_changes ADD COLUMN judgement DOUBLE DEFAULT 0;
COMMENT ON COLUMN outlook_changes.judgement IS 'From the change in how far the desk''s view stands from the model';
COMMENT ON TABLE outlook_changes IS 'Why each figure of the outlook differs from the last report''s. The five parts add up to the difference.';

ALTER TABLE scenarios ADD COLUMN shown_in VARCHAR;
COMMENT ON COLUMN scenarios.shown_in IS 'Id of the run whose report shows it; NULL for one that has a page of its own';
