"""The tables that describe crossings, and the reports on them."""
