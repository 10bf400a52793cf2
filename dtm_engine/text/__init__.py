"""Numbers and policies in a planner's words, shared by window, report and terminal."""
