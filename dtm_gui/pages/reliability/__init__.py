"""The Reliability page: the verdict on the limit, the frontier, the horizon, workload and simulation."""
