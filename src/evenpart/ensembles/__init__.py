"""Draw many valid plans from a stated distribution, and place one plan among them."""
