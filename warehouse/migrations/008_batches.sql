-- Which stored rows make up each run's results. Runs whose results are the same share a batch.
CREATE TABLE batches (
    run_id VARCHAR NOT NULL, -- Id of the run, or of the scenario
    table_name VARCHAR NOT NULL, -- The view through which the rows are read; they are in stored_ and that name
    batch VARCHAR NOT NULL, -- Id of the batch
    digest VARCHAR -- Of its rows; NULL for a batch that no other run may share
);

INSERT INTO batches SELECT DISTINCT run_id, 'forecasts', run_id, NULL FROM forecasts;
ALTER TABLE forecasts RENAME TO stored_forecasts;
ALTER TABLE stored_forecasts RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'growth_forecasts', run_id, NULL FROM growth_forecasts;
ALTER TABLE growth_forecasts RENAME TO stored_growth_forecasts;
ALTER TABLE stored_growth_forecasts RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'accuracy_by_span', run_id, NULL FROM accuracy_by_span;
ALTER TABLE accuracy_by_span RENAME TO stored_accuracy_by_span;
ALTER TABLE stored_accuracy_by_span RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'actuals', run_id, NULL FROM actuals;
ALTER TABLE actuals RENAME TO stored_actuals;
ALTER TABLE stored_actuals RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'weights', run_id, NULL FROM weights;
ALTER TABLE weights RENAME TO stored_weights;
ALTER TABLE stored_weights RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'forecast_days', run_id, NULL FROM forecast_days;
ALTER TABLE forecast_days RENAME TO stored_forecast_days;
ALTER TABLE stored_forecast_days RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'failed_origins', run_id, NULL FROM failed_origins;
ALTER TABLE failed_origins RENAME TO stored_failed_origins;
ALTER TABLE stored_failed_origins RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'outlook', run_id, NULL FROM outlook;
ALTER TABLE outlook RENAME TO stored_outlook;
ALTER TABLE stored_outlook RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'outlook_paths', run_id, NULL FROM outlook_paths;
ALTER TABLE outlook_paths RENAME TO stored_outlook_paths;
ALTER TABLE stored_outlook_paths RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'parameters', run_id, NULL FROM parameters;
ALTER TABLE parameters RENAME TO stored_parameters;
ALTER TABLE stored_parameters RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'exhibits', run_id, NULL FROM exhibits;
ALTER TABLE exhibits RENAME TO stored_exhibits;
ALTER TABLE stored_exhibits RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'fitted', run_id, NULL FROM fitted;
ALTER TABLE fitted RENAME TO stored_fitted;
ALTER TABLE stored_fitted RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'model_paths', run_id, NULL FROM model_paths;
ALTER TABLE model_paths RENAME TO stored_model_paths;
ALTER TABLE stored_model_paths RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'constraint_checks', run_id, NULL FROM constraint_checks;
ALTER TABLE constraint_checks RENAME TO stored_constraint_checks;
ALTER TABLE stored_constraint_checks RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'checks', run_id, NULL FROM checks;
ALTER TABLE checks RENAME TO stored_checks;
ALTER TABLE stored_checks RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'regional_fits', run_id, NULL FROM regional_fits;
ALTER TABLE regional_fits RENAME TO stored_regional_fits;
ALTER TABLE stored_regional_fits RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'regional_responses', run_id, NULL FROM regional_responses;
ALTER TABLE regional_responses RENAME TO stored_regional_responses;
ALTER TABLE stored_regional_responses RENAME run_id TO batch;

ALTER TABLE models ADD COLUMN sees_own_past_only BOOLEAN;
COMMENT ON COLUMN models.sees_own_past_only IS 'True for a model that reads nothing but the series that it forecasts';
ALTER TABLE scenario_paths ADD COLUMN has_wrong_sign BOOLEAN DEFAULT false;
ALTER TABLE standalone_paths ADD COLUMN has_wrong_sign BOOLEAN DEFAULT false;
COMMENT ON COLUMN scenario_paths.has_wrong_sign IS 'True where the response goes against what economists expect';
COMMENT ON COLUMN standalone_paths.has_wrong_sign IS 'True where the response goes against what economists expect';

INSERT INTO batches SELECT DISTINCT run_id, 'models', run_id, NULL FROM models;
ALTER TABLE models RENAME TO stored_models;
ALTER TABLE stored_models RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'targets', run_id, NULL FROM targets;
ALTER TABLE targets RENAME TO stored_targets;
ALTER TABLE stored_targets RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'freshness', run_id, NULL FROM freshness;
ALTER TABLE freshness RENAME TO stored_freshness;
ALTER TABLE stored_freshness RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'estimates', run_id, NULL FROM estimates;
ALTER TABLE estimates RENAME TO stored_estimates;
ALTER TABLE stored_estimates RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'survey_forecasts', run_id, NULL FROM survey_forecasts;
ALTER TABLE survey_forecasts RENAME TO stored_survey_forecasts;
ALTER TABLE stored_survey_forecasts RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'reconciliation', run_id, NULL FROM reconciliation;
ALTER TABLE reconciliation RENAME TO stored_reconciliation;
ALTER TABLE stored_reconciliation RENAME run_id TO batch;

INSERT INTO batches SELECT DISTINCT run_id, 'outlook_actuals', run_id, NULL FROM outlook_actuals;
ALTER TABLE outlook_actuals RENAME TO stored_outlook_actuals;
ALTER TABLE stored_outlook_actuals RENAME run_id TO batch;
