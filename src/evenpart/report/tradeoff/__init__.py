"""The table, chart and page of a trade-off."""
