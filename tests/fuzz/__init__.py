"""Fuzzing the readers. `make fuzz` runs atheris; inputs/ keeps whatever it has found."""
