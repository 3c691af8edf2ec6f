-- The regions of a run that forecast several. No two overlap: Tyumen and Arkhangelsk oblasts are without their okrugs.
CREATE TABLE regions (
    run_id VARCHAR NOT NULL, -- Id of the run
    region VARCHAR NOT NULL, -- Id of the region, with which its series' ids begin
    title_en VARCHAR NOT NULL, -- Its name in English
    title_ru VARCHAR NOT NULL, -- Its name in Russian
    is_forecast BOOLEAN NOT NULL -- False where the regional model gave no forecast of its product
);

-- Each region's growth beside the pooled model's, given the nation's.
CREATE TABLE regional_fits (
    run_id VARCHAR NOT NULL, -- Id of the run
    region VARCHAR NOT NULL, -- Id of the region
    item VARCHAR NOT NULL, -- grp, grp_real, income_tax or profit_tax
    year INTEGER NOT NULL, -- The calendar year
    actual DOUBLE NOT NULL, -- Per cent on the year before
    fitted DOUBLE NOT NULL -- The same in the model
);

-- Each region's responses to a few standard changes, with all else held.
CREATE TABLE regional_responses (
    run_id VARCHAR NOT NULL, -- Id of the run
    region VARCHAR NOT NULL, -- Id of the region
    scenario VARCHAR NOT NULL, -- The change, in words
    item VARCHAR NOT NULL, -- grp, grp_real, tax_revenue or revenue
    horizon INTEGER NOT NULL, -- 1 for the year in which it begins
    change DOUBLE NOT NULL -- Per cent of the baseline
);

ALTER TABLE targets ADD COLUMN region VARCHAR DEFAULT '';
ALTER TABLE targets ADD COLUMN item VARCHAR DEFAULT '';
ALTER TABLE targets ADD COLUMN is_apart BOOLEAN DEFAULT false;
ALTER TABLE parameters ADD COLUMN region VARCHAR DEFAULT '';
COMMENT ON COLUMN targets.region IS 'Id of the region, or empty';
COMMENT ON COLUMN targets.item IS 'Which of the region''s series it is: grp, grp_real, tax_revenue or revenue';
COMMENT ON COLUMN targets.is_apart IS 'True for a region beside the home''s own, which only the regions'' pages show';
COMMENT ON COLUMN parameters.region IS 'Id of the region, for a parameter that is one region''s own';
