"""The public classes. They check arguments and speak in names."""
