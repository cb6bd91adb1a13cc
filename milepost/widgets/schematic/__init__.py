"""The schematic: a sheet of corridors, drawn in layers."""
