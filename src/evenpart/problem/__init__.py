"""What engines see: a request as arrays of whole numbers, with its rules and measures."""
