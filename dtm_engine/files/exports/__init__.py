"""Results as CSV, XLSX, JSON and iCalendar files, and the tables behind those and the report."""
