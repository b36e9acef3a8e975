"""The decision tables of DMN models (docs/reference/dmn.md)."""
