"""Every log's clock, solved from all pairs together."""
