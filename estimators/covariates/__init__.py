"""From the terms that a user names to a design matrix, on sampled and unsampled ground."""
