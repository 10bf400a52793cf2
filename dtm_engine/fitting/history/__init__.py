"""Maximum likelihood for inspection histories, under the same model that prices policies."""
