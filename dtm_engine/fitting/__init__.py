"""From a planner's records to a model."""
