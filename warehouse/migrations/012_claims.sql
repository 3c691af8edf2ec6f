-- A rival of the outlook on inflation, on each of its days: the year so far, then the mean of the last ten years.
CREATE TABLE stored_outlook_plain_rule (
    batch VARCHAR NOT NULL, -- As in batches
    made_on DATE NOT NULL, -- As in outlook
    published BOOLEAN NOT NULL, -- True on the day of the published outlook
    indicator VARCHAR NOT NULL, -- cpi_dec_dec or cpi_year_average
    year INTEGER NOT NULL, -- The calendar year
    value DOUBLE NOT NULL -- Per cent
);

-- The state of the markets on each of the outlook's days, and what it did to the outlook.
CREATE TABLE stored_outlook_stress (
    batch VARCHAR NOT NULL, -- As in batches
    made_on DATE NOT NULL, -- As in outlook
    published BOOLEAN NOT NULL, -- True on the day of the published outlook
    stress DOUBLE, -- The mean of the markets' adverse moves over three months, in standard deviations
    is_stressed BOOLEAN NOT NULL, -- True where the outlook was made in a state of stress
    widening DOUBLE, -- How many times wider the next quarters' shocks are drawn
    gdp_effect DOUBLE, -- Per cent by which it lowers the level of GDP, as estimated on earlier episodes
    causes VARCHAR[] -- Ids of the series that moved, the largest move first
);
