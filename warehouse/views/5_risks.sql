-- Probabilities beside what happened.

-- Each probability of the outlook, from every day, beside the outcome.
CREATE OR REPLACE VIEW risk_outcomes AS
SELECT
    run_id, made_on, event, year,
    years_ahead AS years_ahead, -- 0 for the year in which it is made
    probability, past_frequency,
    actual > coalesce(above, '-inf') AND actual < coalesce(below, 'inf') AS happened, -- In the run's vintage; NULL until it is known
    first_published > coalesce(above, '-inf') AND first_published < coalesce(below, 'inf') AS happened_as_first_published -- For an event of gdp, by the outcome as it was first published
FROM outlook_risks JOIN outlook_outcomes USING (run_id, made_on, indicator, year);

-- The record of the probabilities on the 15th of each month, for this year, the next and the one after.
CREATE OR REPLACE VIEW risk_record AS
SELECT
    run_id, event, years_ahead,
    count(*) AS n, -- Number of probabilities scored
    count(DISTINCT year) AS years, -- Number of years that they are for
    count(DISTINCT year) FILTER (happened) AS years_happened, -- Those in which the event happened
    avg((probability - happened::INTEGER) ^ 2) AS brier, -- Brier score: the mean squared distance from 1 where it happened, and from 0 where not
    avg((past_frequency - happened::INTEGER) ^ 2) AS brier_of_frequency -- The same for the frequency of the event in the years known on each day
FROM risk_outcomes
WHERE day(made_on) = 15 AND years_ahead BETWEEN 0 AND 2 AND happened IS NOT NULL AND past_frequency IS NOT NULL
GROUP BY ALL;
