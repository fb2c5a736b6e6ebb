"""The sections of a regulation that every kind of rule may read."""
