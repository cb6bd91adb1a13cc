"""The state of live feeds, and adding and removing them."""
