"""The contest folder on disk: its settings and its journal."""
