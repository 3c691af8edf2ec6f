-- What each run found in reviewing its own results. Clean data raise none.
CREATE TABLE flags (
    run_id VARCHAR NOT NULL, -- Id of the run
    kind VARCHAR NOT NULL, -- seam, disagreement, lost_model, surprise, outlook_change or implausible
    subject VARCHAR NOT NULL, -- Id of the series, indicator or model that it concerns
    message VARCHAR NOT NULL, -- What was found, and what to check
    message_message VARCHAR -- The same as an id and arguments, for other languages
);
