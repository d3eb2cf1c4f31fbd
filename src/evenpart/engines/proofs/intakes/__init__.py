"""A bound on the change, by what each part takes in and how far that lets it reach."""
