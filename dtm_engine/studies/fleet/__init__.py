"""All components together: their summary, and the visit interval that they share."""
