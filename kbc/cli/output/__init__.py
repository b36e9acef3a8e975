"""How results that several commands share are shown: as JSON, and for people."""
