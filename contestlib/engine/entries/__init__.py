"""From log files to entries: which files count, who the entrant is, and in which categories they stand."""
