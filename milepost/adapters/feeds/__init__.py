"""Live sources of fixes, each picked by the scheme of its URL."""
