"""Pictures of results. Each works on its own in a notebook."""
