"""The `dtm` command: one module per subcommand."""
