"""Which policy is best."""
