"""The user's graph, with its ids and columns, validated. No files and no geometry."""
