"""What the page and the report show of a fit."""
