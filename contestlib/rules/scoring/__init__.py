"""The kinds of `[[scoring]]`: the parts of a score."""
