"""The page of `evenpart edit`, its server, and the work that they keep."""
