"""The Model page: the error curves and the two time distributions."""
