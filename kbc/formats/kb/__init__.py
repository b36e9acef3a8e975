"""kbc's own format."""
