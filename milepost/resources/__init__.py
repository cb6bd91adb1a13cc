"""Files that ship with Milepost."""
