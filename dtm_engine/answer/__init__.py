"""The one recommendation that every headline, check, study, table and export describes."""
