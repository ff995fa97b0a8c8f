"""The forms that values take in a file, found from the annotations of records."""
