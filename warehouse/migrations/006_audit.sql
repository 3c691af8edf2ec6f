-- Every variable of each structural model, in the model's own units: on each fitted window, and its published forecast.
CREATE TABLE model_paths (
    run_id VARCHAR NOT NULL, -- Id of the run
    model VARCHAR NOT NULL, -- Name of the model
    path VARCHAR NOT NULL, -- The span of a fitted window, or forecast
    variable VARCHAR NOT NULL, -- Its symbol; rusmacro check MODEL lists them
    period DATE NOT NULL, -- First day of the period
    value DOUBLE NOT NULL -- The model's value
);

-- Each declared constraint and the sign of its dual, on every fitted, forecast and scenario path.
CREATE TABLE constraint_checks (
    run_id VARCHAR NOT NULL, -- Id of the run, or of the scenario
    model VARCHAR NOT NULL, -- Name of the model
    path VARCHAR NOT NULL, -- As in model_paths, or scenario
    name VARCHAR NOT NULL, -- Name of the constraint
    is_dual BOOLEAN NOT NULL, -- True for the sign of its dual, which may turn negative where the pair is relaxed
    share_violated DOUBLE NOT NULL, -- Share of the periods in which it is negative, from 0 to 1
    worst DOUBLE NOT NULL -- Its smallest slack, or the dual's smallest value; negative where it is violated
);

ALTER TABLE models ADD COLUMN twin VARCHAR;
ALTER TABLE models ADD COLUMN worth VARCHAR;
ALTER TABLE models ADD COLUMN paper VARCHAR;
COMMENT ON COLUMN models.twin IS 'Its plain twin: the model with the same starting point and no economics';
COMMENT ON COLUMN models.worth IS 'What it adds, and what it should not be used for';
COMMENT ON COLUMN models.paper IS 'The paper that it follows';
