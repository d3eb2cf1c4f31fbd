"""Branch and price, for the most and the fewest parts and for clusters. See docs/prices.md."""
