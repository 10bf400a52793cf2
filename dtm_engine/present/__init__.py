"""Results as figures, tables, verdicts and sentences, once for window, terminal, report and workbook."""
