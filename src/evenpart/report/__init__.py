"""A result as people read it: text, a notebook table, a picture and a page."""
