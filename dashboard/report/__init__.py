"""The report: one HTML file that needs nothing else, and prints well. It does not load Panel."""
