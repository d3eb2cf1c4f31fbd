"""Branch and price, for the most and fewest parts and for clusters: docs/methods/prices.md."""
