"""Running a base over records."""
