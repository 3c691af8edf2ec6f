-- The rows of a view, beside the model's own figures.
CREATE TABLE judgements (
    run_id VARCHAR NOT NULL, -- Id of the run, or of the scenario
    series VARCHAR NOT NULL, -- The indicator, series or input, as the view names it
    period VARCHAR NOT NULL, -- A year, a quarter or a month, as 2026, 2026Q3 or 2026-07
    value DOUBLE NOT NULL, -- What the view states
    model_value DOUBLE NOT NULL, -- The outlook's figure without the view
    author VARCHAR NOT NULL, -- Who stated it; empty if the view does not say
    why VARCHAR NOT NULL -- Their reason
);

-- The shocks that it takes to meet a view.
CREATE TABLE view_shocks (
    run_id VARCHAR NOT NULL, -- Id of the run, or of the scenario
    shock VARCHAR NOT NULL, -- A shock of the gap model in words, or the id of a series for a shock of its own
    period DATE NOT NULL, -- First day of the quarter
    size DOUBLE NOT NULL, -- In standard deviations of a calm quarter
    is_improbable BOOLEAN NOT NULL -- True beyond three of them, in this quarter or in all of the shock's together
);
