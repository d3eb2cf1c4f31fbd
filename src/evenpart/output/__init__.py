"""Writing plans to files."""
