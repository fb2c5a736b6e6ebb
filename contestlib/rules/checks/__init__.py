"""The kinds of `[[checks]]`: whether a QSO counts, or a warning."""
