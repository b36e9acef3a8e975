"""Pages and drawings. What the user wrote stays text in all of them."""
