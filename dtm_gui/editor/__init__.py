"""The editor of one component, built from the declarations of the model."""
