"""Results as the JSON data of the command line's contract."""
