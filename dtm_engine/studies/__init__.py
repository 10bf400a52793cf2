"""Questions that take many optimisations: sensitivity, uncertainty and fleets."""
