-- The horizons beyond the usual ones, of the model that looks to the end of the outlook. They are not scored.
CREATE TABLE stored_far_forecasts (
    batch VARCHAR NOT NULL, -- As in batches
    model VARCHAR NOT NULL, -- Name of the model
    conditioning VARCHAR NOT NULL, -- Always ex_ante
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    horizon INTEGER NOT NULL, -- Periods after the origin
    period DATE NOT NULL, -- First day of the period forecast
    value DOUBLE NOT NULL, -- The forecast, in the unit of the series
    published BOOLEAN NOT NULL -- True for the forecast from the end of the data
);

ALTER TABLE notices ADD COLUMN message_id VARCHAR;
COMMENT ON COLUMN notices.message_id IS 'What kind of message it is, such as own_assumptions; NULL for fixed text';
UPDATE notices SET message_id = nullif(regexp_extract(message_message, '^\{"id": "(\w+)"', 1), '');

COMMENT ON TABLE stored_survey_forecasts IS 'The outlook as of the first day of each survey''s month, beside the analysts'' median. Runs from before format 11 have the combined forecasts alone, as of the 15th';
COMMENT ON COLUMN stored_survey_forecasts.origin IS 'The origin of our last forecast of that series by then';
