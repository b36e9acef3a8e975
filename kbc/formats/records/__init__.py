"""Files and tables of records, read and written a block at a time."""
