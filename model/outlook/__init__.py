"""One outlook by calendar years: the combined forecasts, reconciled, carried to its end, and added up."""
