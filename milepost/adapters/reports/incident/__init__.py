"""The incident report: one page about one stretch of a record."""
