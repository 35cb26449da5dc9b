"""Reading the tables and layers that users bring."""
