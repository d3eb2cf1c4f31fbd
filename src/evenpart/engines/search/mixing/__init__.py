"""The search for parts whose ratios must be above, below or between levels."""
