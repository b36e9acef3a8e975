"""Finding one model by a chosen engine, using symmetries, and generating test problems."""
