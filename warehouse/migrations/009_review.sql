-- What each run found in reviewing its own results. Clean data raise none.
CREATE TABLE flags (
    run_id VARCHAR NOT NULL, -- Id of the run
    kind VARCHAR NOT NULL, -- seam, disagreement, lost_model, late_series, surprise, outlook_change or implausible
    subject VARCHAR NOT NULL, -- Id of the series, indicator or model that it concerns
    message VARCHAR NOT NULL, -- What was found, and what to check
    message_message VARCHAR -- The same as an id and arguments, for other languages
);

-- The factors that put a level's older vintages on the scale of a later one. A row holds until one of a later vintage.
CREATE TABLE links (
    series_id VARCHAR NOT NULL, -- Id of the published series
    period DATE NOT NULL, -- First day of the period
    vintage DATE NOT NULL, -- Date from which the factor holds
    factor DOUBLE NOT NULL -- The value in latest is the published cell times this
);

-- What became of each file's values when it was loaded, by series.
CREATE TABLE loaded_values (
    sha256 VARCHAR NOT NULL, -- Hash of the file, as in files
    file VARCHAR NOT NULL, -- Its name
    series_id VARCHAR NOT NULL, -- Id of the series
    outcome VARCHAR NOT NULL, -- new, revised or same; or, if not used, rounding, outdated or made
    count INTEGER NOT NULL, -- Number of values
    first DATE NOT NULL, -- First day of the first of their periods
    last DATE NOT NULL, -- First day of the last
    other_file VARCHAR -- The file whose value it revised, or whose value is used in its place
);

ALTER TABLE observations ADD COLUMN rounded_to DOUBLE DEFAULT 0;
COMMENT ON COLUMN observations.rounded_to IS 'The last digit to which its file gives this series, such as 0.1';
COMMENT ON COLUMN files.rank IS '2 a publisher''s table, 1 its digest, 0 an analyst''s table. Within a vintage the higher wins';
COMMENT ON COLUMN files.vintage_basis IS 'stated, given, downloaded, dropped (into the inbox) or usual lag';
ALTER TABLE stored_freshness ADD COLUMN supplied_by VARCHAR;
COMMENT ON COLUMN stored_freshness.supplied_by IS 'The analyst''s table that has the last period, where no file of the source does';
ALTER TABLE stored_freshness ADD COLUMN supplied_series VARCHAR;
COMMENT ON COLUMN stored_freshness.supplied_series IS 'Id of the series that it gives';

ALTER TABLE runs ADD COLUMN held_at TIMESTAMP;
COMMENT ON COLUMN runs.held_at IS 'When it was held for its reviewers, in UTC. It is not on record until it is approved';
ALTER TABLE runs ADD COLUMN approved_at TIMESTAMP;
COMMENT ON COLUMN runs.approved_at IS 'When a held run was approved, in UTC';
ALTER TABLE runs ADD COLUMN approved_by VARCHAR;
COMMENT ON COLUMN runs.approved_by IS 'Who approved it, as they gave their name';
ALTER TABLE runs ADD COLUMN report_digest VARCHAR;
COMMENT ON COLUMN runs.report_digest IS 'Hash of a held run''s files, so that approval publishes what was read';
ALTER TABLE runs ADD COLUMN numbers_digest VARCHAR;
COMMENT ON COLUMN runs.numbers_digest IS 'Hash of its published forecasts and of the files in force';

-- The inputs that ended before a published forecast's origin, and were carried on to it as estimates.
CREATE TABLE carried_inputs (
    run_id VARCHAR NOT NULL, -- Id of the run
    model VARCHAR NOT NULL, -- Name of the model
    origin DATE NOT NULL, -- First day of the period that it forecast from
    series_id VARCHAR NOT NULL, -- Id of the input
    last_known DATE NOT NULL -- First day of the input's last period
);
