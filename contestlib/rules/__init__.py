"""The kinds of rule that a regulation file can use, a module each."""
