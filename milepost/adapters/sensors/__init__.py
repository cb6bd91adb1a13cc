"""A vehicle's sensors, from a log or live, and the tables that its unit writes."""
