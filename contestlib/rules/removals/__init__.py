"""The kinds of `[[removals]]`: what takes an entry out of the standings."""
