"""How it is shown: pages, charts and the workbook."""
