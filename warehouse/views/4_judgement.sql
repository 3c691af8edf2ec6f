-- Whether the desk's judgement helped.

-- Each annual figure that was published with a view, beside the model's own and the outcome.
CREATE OR REPLACE VIEW judgement_errors AS
WITH reports AS (
    SELECT outlook.*, run_id = first(run_id) OVER (PARTITION BY made_on, indicator ORDER BY is_full DESC, run_id DESC) AS is_final
    FROM outlook JOIN runs_on_record USING (run_id) WHERE published AND NOT is_actual
),
outcomes AS (
    SELECT indicator, year, arg_max(value, run_id) AS actual
    FROM outlook_actuals SEMI JOIN runs_on_record USING (run_id) GROUP BY ALL
),
other_names(series, indicator) AS (
    VALUES ('inflation', 'cpi_dec_dec'), ('key_rate', 'key_rate_average'), ('oil_price', 'brent_average'),
        ('brent', 'brent_average'), ('exchange_rate', 'usd_rub_average'), ('usd_rub', 'usd_rub_average')
),
stated AS (
    SELECT DISTINCT run_id, coalesce(indicator, series) AS indicator, try_cast(period AS INTEGER) AS year, true AS is_met
    FROM judgements LEFT JOIN other_names USING (series)
)
SELECT
    run_id, made_on, indicator, year,
    is_final AS is_final, -- False where a later report on the same data took its place
    is_met IS NOT NULL AS is_stated, -- True where the view gave this very figure, and false where it followed
    reports.value AS desk_value, -- As published
    own.value AS model_value, -- The model's, before the view
    actual AS actual, -- The outcome in the newest run on record; NULL until it is known
    actual - reports.value AS desk_error, -- Actual minus the desk's figure
    actual - own.value AS model_error -- Actual minus the model's
FROM reports JOIN outlook_before_view AS own USING (run_id, indicator, year)
LEFT JOIN outcomes USING (indicator, year)
LEFT JOIN stated USING (run_id, indicator, year);
