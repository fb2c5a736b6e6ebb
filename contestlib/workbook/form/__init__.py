"""The regulation as a form, with its explanation and a trial beside it."""
