"""Engines whose every answer is a proof."""
