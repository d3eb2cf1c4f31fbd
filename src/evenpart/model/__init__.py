"""What is asked and what is answered, in the user's own units."""
