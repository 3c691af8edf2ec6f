-- Statutory tax rates: the release's, and those in the home's tax_rates.csv. Read anew by each load.
CREATE TABLE tax_rates (
    tax VARCHAR NOT NULL, -- vat_rate, profit_tax_rate or income_tax_rate
    period DATE NOT NULL, -- First day of the first quarter in which it is in force
    rate DOUBLE NOT NULL, -- Per cent
    enacted DATE NOT NULL, -- The day from which a forecast knows of it
    is_own BOOLEAN NOT NULL -- True for a row of the home's table
);

ALTER TABLE runs ADD COLUMN is_trial BOOLEAN DEFAULT false;
ALTER TABLE runs ADD COLUMN is_full BOOLEAN DEFAULT true;
ALTER TABLE runs ADD COLUMN withdrawn_at TIMESTAMP;
COMMENT ON COLUMN runs.is_trial IS 'True for a trial, which publishes nothing';
COMMENT ON COLUMN runs.is_full IS 'False for a run that was asked for only some of the models or series';
COMMENT ON COLUMN runs.withdrawn_at IS 'When it was taken out of the record, UTC';
-- A run of format 1 with every model had thirteen.
UPDATE runs SET is_full = false WHERE run_id IN (SELECT run_id FROM models GROUP BY run_id HAVING count(*) < 13);

-- The day by which every model had what it used for its ex ante forecast from each origin.
CREATE TABLE forecast_days (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    made_on DATE NOT NULL -- The day as of which the forecast is made
);
