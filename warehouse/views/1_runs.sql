-- Which runs are the record.

-- The runs whose forecasts were given to readers: no trial, no rerun on past vintages or on a user's assumptions, none failed or withdrawn.
CREATE OR REPLACE VIEW runs_on_record AS
SELECT * FROM runs WHERE NOT is_trial AND as_of IS NULL AND status <> 'failed' AND withdrawn_at IS NULL
    AND assumed IS NULL;

-- The newest run on record, in one row. One with only some models counts where there is no full one on data as new.
CREATE OR REPLACE VIEW current_run AS
SELECT * FROM runs SEMI JOIN runs_on_record USING (run_id) ORDER BY data_vintage DESC, is_full DESC, run_id DESC LIMIT 1;

-- The record of published forecasts. A run with only some models counts where no full run has the same series and origin.
CREATE OR REPLACE VIEW published_forecasts AS
SELECT forecasts.* FROM forecasts JOIN runs_on_record USING (run_id) WHERE published
QUALIFY is_full = bool_or(is_full) OVER (PARTITION BY series_id, origin);
