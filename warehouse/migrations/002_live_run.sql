ALTER TABLE freshness ADD COLUMN ended BOOLEAN;
COMMENT ON COLUMN freshness.ended IS 'True where the publisher has ended the table, which is then never overdue';
COMMENT ON COLUMN files.rank IS '2 a publisher''s table, 1 its digest or an analyst''s table with vintages, 0 any other analyst''s table; the higher wins';
COMMENT ON COLUMN files.vintage_basis IS 'stated, given, downloaded, dropped (into the inbox) or usual lag';
COMMENT ON TABLE observations IS 'Published values in every vintage, each with its cell. One leaves only for misread_observations.';
COMMENT ON TABLE bank_accounts IS 'Each bank''s accounts in Form 101 (balance sheet) and Form 102 (income since January), bn RUB.';

-- Values that an earlier reader took from a file, and that a corrected one reads otherwise. They count for nothing.
CREATE TABLE misread_observations (
    series_id VARCHAR NOT NULL, -- Id of the series
    period DATE NOT NULL, -- First day of the period
    value DOUBLE NOT NULL, -- The value as it was read
    vintage DATE NOT NULL, -- The vintage that it was given
    sha256 VARCHAR NOT NULL, -- Hash of the file, as in files and raw/
    replaced_at TIMESTAMP NOT NULL -- When it was read again, UTC
);

-- Other forecasters' figures, from every file loaded. The view outside_forecasts has those in force.
CREATE TABLE outside_forecast_cells (
    forecaster VARCHAR NOT NULL, -- Who made the forecast
    made_on DATE NOT NULL, -- The day it was made
    series_id VARCHAR NOT NULL, -- Id of a series, or an indicator of the outlook
    period DATE NOT NULL, -- First day of the period forecast
    low DOUBLE NOT NULL, -- Lower end of the range, or the single value
    high DOUBLE NOT NULL, -- Upper end of the range, or the single value
    frequency VARCHAR NOT NULL, -- Length of the period: D, M, Q or Y
    sheet VARCHAR NOT NULL, -- Sheet in the file; empty for a text file
    cell VARCHAR NOT NULL, -- Cell of the value, or of the lower end
    sha256 VARCHAR NOT NULL -- Hash of the file, as in files and raw/
);
