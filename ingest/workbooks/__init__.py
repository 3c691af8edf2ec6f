"""What each format of workbook says of its cells, beyond the values that calamine reads."""
