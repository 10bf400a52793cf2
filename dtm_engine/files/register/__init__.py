"""The component register: a table with one component per row."""
