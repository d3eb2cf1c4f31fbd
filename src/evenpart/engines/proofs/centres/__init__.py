"""Bounds on `distance` and `inertia`, by Hess's Lagrangian: docs/methods/bounds.md."""
