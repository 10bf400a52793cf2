"""What a planner states: distributions, error curves, costs, components and policies."""
