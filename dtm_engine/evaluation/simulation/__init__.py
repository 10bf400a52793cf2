"""A second opinion: lives played out one inspection at a time, with none of the exact evaluation's code."""
