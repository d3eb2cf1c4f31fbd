"""The least cut, by peeling off the parts with the shortest borders: docs/methods/peeling.md."""
