"""A reader for each format of log, and the table that tells them apart."""
