"""Level crossings: watching them, analysing their closures, and shortening those."""
