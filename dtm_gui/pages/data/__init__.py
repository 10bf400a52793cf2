"""From the planner's own records to a model."""
