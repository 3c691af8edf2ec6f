ALTER TABLE outside_forecast_cells ADD COLUMN median DOUBLE;
COMMENT ON COLUMN outside_forecast_cells.median IS 'Of a survey, whose low and high are its 10th and 90th percentiles';
ALTER TABLE outside_forecast_cells ADD COLUMN range_cells VARCHAR;
COMMENT ON COLUMN outside_forecast_cells.range_cells IS 'Cells of a survey''s low and high';
COMMENT ON COLUMN outside_forecast_cells.cell IS 'Cell of the value or the median, or of the lower end; in a PDF, its line and figure';
COMMENT ON COLUMN outside_forecast_cells.made_on IS 'The day it was made. A survey has only a month, and is dated its first day';
COMMENT ON COLUMN tax_rates.tax IS 'vat_rate, profit_tax_rate, income_tax_rate, or regional_profit_tax_rate for the regions'' part of profit tax';
