-- Why each headline forecast missed, where the data have caught up with it. The parts add up to actual minus forecast, and one that cannot be measured has no row.
CREATE TABLE stored_miss_parts (
    batch VARCHAR NOT NULL, -- As in batches
    series_id VARCHAR NOT NULL, -- Id of the series
    origin DATE NOT NULL, -- First day of the last period seen
    period DATE NOT NULL, -- First day of the period forecast
    part VARCHAR NOT NULL, -- oil, taxes, rouble, key_rate, revisions, judgement or model
    value DOUBLE NOT NULL, -- Points of growth on a year before, or of a rate
    horizon INTEGER NOT NULL, -- Periods after the origin
    made_on DATE NOT NULL, -- The day as of which the forecast was made
    published_by VARCHAR, -- Id of the last run on record that published it; NULL where the backtest stands in
    forecast DOUBLE NOT NULL, -- Per cent on a year before, or the level of a rate, with any view of the desk
    actual DOUBLE NOT NULL -- The same in this run's vintage
);

-- The same for the outlook's main annual figures: those published, and those of the 15th of each past month.
CREATE TABLE stored_outlook_miss_parts (
    batch VARCHAR NOT NULL, -- As in batches
    indicator VARCHAR NOT NULL, -- As in outlook
    made_on DATE NOT NULL, -- As in outlook
    year INTEGER NOT NULL, -- The calendar year
    part VARCHAR NOT NULL, -- As in miss_parts
    value DOUBLE NOT NULL, -- In the indicator's unit
    published_by VARCHAR, -- Id of the last run on record that published it; NULL where the backtest stands in
    forecast DOUBLE NOT NULL, -- The figure, with any view of the desk
    actual DOUBLE NOT NULL -- The outcome in this run's vintage
);
