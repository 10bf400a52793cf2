"""The Cost page: cost over the interval and M, and the price of any such policy."""
