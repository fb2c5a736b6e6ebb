"""Writing all the papers at once, safely."""
