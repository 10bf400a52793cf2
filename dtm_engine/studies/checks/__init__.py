"""Reliability checks of one policy. `run.run_checks` makes them all, and `wording` puts them in words."""
