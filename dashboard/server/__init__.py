"""Serving the dashboard, by `wildtally serve` or by `panel serve`."""
