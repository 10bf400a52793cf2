"""Fitting an inspection history."""
