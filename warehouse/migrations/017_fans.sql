-- The headline paths of the published outlook, with bands from the draws behind those of its years.
CREATE TABLE stored_outlook_fans (
    batch VARCHAR NOT NULL, -- As in batches
    series_id VARCHAR NOT NULL, -- gdp_real, cpi, key_rate or usd_rub
    period DATE NOT NULL, -- First day of the period
    frequency VARCHAR NOT NULL, -- Q or M
    value DOUBLE NOT NULL, -- For GDP and prices, per cent on a year before; for the others, the level
    kind VARCHAR NOT NULL, -- actual, estimate or forecast
    lower_50 DOUBLE, -- Lower end of the 50% interval; NULL but for a forecast
    upper_50 DOUBLE, -- Its upper end
    lower_80 DOUBLE, -- Lower end of the 80% interval
    upper_80 DOUBLE -- Its upper end
);
