"""Milepost: a desktop control centre for railways and light rail."""
