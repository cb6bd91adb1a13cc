"""Speed profiles in files."""
