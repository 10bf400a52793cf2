"""The panel that fits a life table."""
