"""Presolve, and the choice and schedule of engines."""
