"""Long simulation studies. Each prints the tables of `docs/validation.md`."""
