"""The search for policies that are not periodic."""
