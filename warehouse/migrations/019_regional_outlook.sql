-- Each region's published forecast by year, carried on to the outlook's last year.
CREATE TABLE regional_outlook (
    run_id VARCHAR NOT NULL, -- Id of the run
    series_id VARCHAR NOT NULL, -- Id of the series
    year INTEGER NOT NULL, -- The calendar year
    level DOUBLE NOT NULL, -- In bn RUB
    growth DOUBLE NOT NULL, -- Per cent on the year before
    lower_50 DOUBLE, -- Lower end of the 50% interval of growth; NULL where too few errors are known
    upper_50 DOUBLE, -- Upper end of the 50% interval
    lower_80 DOUBLE, -- Lower end of the 80% interval
    upper_80 DOUBLE, -- Upper end of the 80% interval
    is_far BOOLEAN NOT NULL, -- True beyond the backtest's horizons, where no forecast has been scored
    has_own_band BOOLEAN NOT NULL -- False where the intervals are a nearer year's, or from all regions' errors together
);
