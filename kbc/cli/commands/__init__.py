"""A module for each command, named as it is. The table in app.py lists them."""
