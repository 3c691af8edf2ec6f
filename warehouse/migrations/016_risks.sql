-- The probability of each event on each of the outlook's days. A figure that is known has none.
CREATE TABLE stored_outlook_risks (
    batch VARCHAR NOT NULL, -- As in batches
    made_on DATE NOT NULL, -- As in outlook
    published BOOLEAN NOT NULL, -- True on the day of the published outlook
    event VARCHAR NOT NULL, -- gdp_falls, inflation_near_target, inflation_above_target, or a name from the settings
    year INTEGER NOT NULL, -- The calendar year
    probability DOUBLE NOT NULL, -- The share of the outlook's draws in which it happens, from 0 to 1
    indicator VARCHAR NOT NULL, -- The figure that decides it, as in outlook
    above DOUBLE, -- It happens where the figure is above this; NULL for no lower limit
    below DOUBLE, -- And below this; NULL for no upper limit
    past_frequency DOUBLE -- The share of the years since 2000 in which it happened, of those published by that day
);

ALTER TABLE stored_targets ADD COLUMN drivers VARCHAR[];
COMMENT ON COLUMN stored_targets.drivers IS 'For an own series, the ids of the series of the outlook that it follows';
