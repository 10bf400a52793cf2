"""Prices and optimises inspection policies under imperfect inspections."""
