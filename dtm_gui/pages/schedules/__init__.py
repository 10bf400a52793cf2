"""The Schedules page: fixed, first-interval and free schedules on one timeline."""
