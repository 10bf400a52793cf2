"""Fitting a distribution to a life table: ages at an event, exact or censored in any way."""
