-- What had been carried inside names and sentences, as columns of its own.
ALTER TABLE notices ADD COLUMN model VARCHAR;
COMMENT ON COLUMN notices.model IS 'Name of the model that it concerns, if any';
UPDATE notices SET model = models.model FROM models WHERE title = subject
    AND (models.run_id = notices.run_id OR notices.run_id IN (SELECT scenario_id FROM scenarios));

ALTER TABLE parameters ADD COLUMN fit VARCHAR;
ALTER TABLE parameters ADD COLUMN symbol VARCHAR;
COMMENT ON COLUMN parameters.fit IS 'Which of the model''s fits it belongs to: empty for its calibration, forecast for the one behind its latest forecast';
COMMENT ON COLUMN parameters.symbol IS 'Its name in the model''s equations';
UPDATE parameters SET fit = regexp_extract(name, '^([^.]*)[.]', 1), symbol = regexp_replace(name, '^[^.]*[.]', '');

ALTER TABLE exhibits ADD COLUMN axis VARCHAR;
COMMENT ON COLUMN exhibits.axis IS 'For a chart, what its row labels are: Y, Q or M for periods, or number';
UPDATE exhibits SET axis = CASE
    WHEN length(row_label) < 4 THEN 'number' WHEN row_label LIKE '%Q%' THEN 'Q' WHEN row_label LIKE '%-%' THEN 'M' ELSE 'Y'
END WHERE chart_unit IS NOT NULL;

ALTER TABLE targets ADD COLUMN shown_model VARCHAR;
COMMENT ON COLUMN targets.shown_model IS 'The model whose forecast the report shows; NULL where none gave one';
UPDATE targets SET shown_model = shown.model FROM (
    SELECT run_id, model, series_id FROM forecasts LEFT JOIN (
        SELECT run_id, model, series_id, avg(relative_rmse) AS ratio FROM accuracy_by_span
        WHERE conditioning = 'ex_ante' AND span = 'all' GROUP BY ALL
    ) USING (run_id, model, series_id)
    WHERE published AND horizon = 2
    QUALIFY row_number() OVER (
        PARTITION BY run_id, series_id ORDER BY model <> 'combined', ratio NULLS LAST, model <> 'drift', model
    ) = 1
) AS shown WHERE shown.run_id = targets.run_id AND shown.series_id = targets.series_id;

ALTER TABLE notices ADD COLUMN message_message VARCHAR;
COMMENT ON COLUMN notices.message_message IS 'The id and arguments of message as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE series ADD COLUMN note_message VARCHAR;
COMMENT ON COLUMN series.note_message IS 'The id and arguments of note as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE parameters ADD COLUMN meaning_message VARCHAR;
COMMENT ON COLUMN parameters.meaning_message IS 'The id and arguments of meaning as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE failed_origins ADD COLUMN reason_message VARCHAR;
COMMENT ON COLUMN failed_origins.reason_message IS 'The id and arguments of reason as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE exhibits ADD COLUMN caption_message VARCHAR;
COMMENT ON COLUMN exhibits.caption_message IS 'The id and arguments of caption as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE exhibits ADD COLUMN row_label_message VARCHAR;
COMMENT ON COLUMN exhibits.row_label_message IS 'The id and arguments of row_label as JSON, from which it is said in Russian; NULL for fixed text';
ALTER TABLE exhibits ADD COLUMN column_label_message VARCHAR;
COMMENT ON COLUMN exhibits.column_label_message IS 'The id and arguments of column_label as JSON, from which it is said in Russian; NULL for fixed text';
