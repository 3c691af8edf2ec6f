-- Which runs are the record.

-- The runs whose forecasts were given to readers: no trial, no rerun on past vintages or on a user's assumptions, none failed, withdrawn or still held.
CREATE OR REPLACE VIEW runs_on_record AS
SELECT * FROM runs WHERE NOT is_trial AND as_of IS NULL AND status <> 'failed' AND withdrawn_at IS NULL
    AND assumed IS NULL AND (held_at IS NULL OR approved_at IS NOT NULL);

-- The runs that are held for their reviewers, and not overtaken by a later report, by the rejection of the same numbers, or by the withdrawal of their data.
CREATE OR REPLACE VIEW runs_awaiting_approval AS
SELECT * FROM runs AS held
WHERE held_at IS NOT NULL AND approved_at IS NULL AND withdrawn_at IS NULL AND status <> 'failed'
    AND NOT EXISTS (FROM runs_on_record AS later WHERE later.run_id > held.run_id AND later.is_full >= held.is_full)
    AND NOT EXISTS (FROM runs AS twin WHERE twin.numbers_digest = held.numbers_digest AND twin.withdrawn_at > held.held_at)
    AND NOT EXISTS (
        FROM withdrawals AS taken JOIN files USING (sha256) WHERE loaded_at < held.held_at AND taken.withdrawn_at > held.held_at
    );

-- The runs whose reports were given to readers, whether or not they are on record or were withdrawn since.
CREATE OR REPLACE VIEW runs_released AS
SELECT * FROM runs WHERE NOT is_trial AND status <> 'failed' AND (held_at IS NULL OR approved_at IS NOT NULL);

-- The newest run on record, in one row. One with only some models counts where there is no full one on data as new.
CREATE OR REPLACE VIEW current_run AS
SELECT * FROM runs SEMI JOIN runs_on_record USING (run_id) ORDER BY data_vintage DESC, is_full DESC, run_id DESC LIMIT 1;

-- The record of published forecasts. A run with only some models counts where no full run has the same series and origin.
CREATE OR REPLACE VIEW published_forecasts AS
SELECT forecasts.* FROM forecasts JOIN runs_on_record USING (run_id) WHERE published
QUALIFY is_full = bool_or(is_full) OVER (PARTITION BY series_id, origin);
