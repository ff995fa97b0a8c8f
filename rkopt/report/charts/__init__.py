"""Design charts from the table of a sweep, or of several. Importing them imports matplotlib."""
