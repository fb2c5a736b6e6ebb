"""Where a station is: subjects of Russia, RDA districts and countries."""
