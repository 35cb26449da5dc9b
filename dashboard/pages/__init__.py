"""Views and widgets put together."""
