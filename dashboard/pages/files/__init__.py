"""The panel of a visitor's own files: the drop zone, what was understood, the doubts and the region."""
