"""Faults of a log, in the whole of it or in a part: what its correspondents agree on against it."""
