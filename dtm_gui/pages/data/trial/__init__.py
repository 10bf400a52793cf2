"""The panel that fits a detection trial."""
