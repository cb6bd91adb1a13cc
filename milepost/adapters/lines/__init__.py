"""Lines from and to files: the line file, GeoJSON, OpenStreetMap and GTFS."""
