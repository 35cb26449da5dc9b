"""The built-in example, and simulation studies."""
