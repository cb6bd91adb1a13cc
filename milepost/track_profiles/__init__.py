"""The railway as immutable values."""
