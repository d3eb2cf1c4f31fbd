"""Drafts of graphs from the objects that Python users hold."""
