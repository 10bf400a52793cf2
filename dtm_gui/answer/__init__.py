"""The answer above the pages, and what the pages that explain it share."""
