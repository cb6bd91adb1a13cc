"""How equipment in the field reaches the centre, and is reached by it."""
