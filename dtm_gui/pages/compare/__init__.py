"""The Compare page: the optimum beside its alternatives."""
