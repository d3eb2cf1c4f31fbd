"""Words and numbers: as users write them, and as messages show them."""
