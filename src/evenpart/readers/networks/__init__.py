"""Files that hold a whole graph. Each reader here gives a `Draft`."""
