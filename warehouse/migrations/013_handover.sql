-- The mean of the models for each of the outlook's series, before it hands over to the gap model.
CREATE TABLE stored_near_forecasts (
    batch VARCHAR NOT NULL, -- As in batches
    model VARCHAR NOT NULL, -- combined, or in a run without it the model that is shown
    conditioning VARCHAR NOT NULL, -- Always ex_ante
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    horizon INTEGER NOT NULL, -- Periods after the origin
    period DATE NOT NULL, -- First day of the period forecast
    value DOUBLE NOT NULL, -- The forecast, in the unit of the series
    published BOOLEAN NOT NULL -- Always true: only the forecast from the end of the data is kept
);

COMMENT ON TABLE stored_far_forecasts IS 'The whole paths of the model that looks to the end of the outlook. Runs from before format 13 have only the horizons beyond the usual ones';
