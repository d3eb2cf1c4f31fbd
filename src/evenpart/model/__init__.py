"""Graphs, weights, bounds and problems: arrays and validation, no algorithms."""
