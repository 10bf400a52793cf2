"""Project files, tables and exports."""
