"""A regulation that is being edited: its text, and the fields that a form shows of it."""
