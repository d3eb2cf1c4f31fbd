"""Geometry: repairing shapes, measuring them, and finding what borders what."""
