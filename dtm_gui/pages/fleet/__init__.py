"""The Fleet page: all components in one table, and their shared visits."""
