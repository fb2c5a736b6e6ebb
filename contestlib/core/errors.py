"""The one exception that users see."""


class ContestError(Exception):
    """Something that the judge can put right; its text says what, in the judge's language."""
