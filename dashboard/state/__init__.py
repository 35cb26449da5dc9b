"""Settings in, results out. Nothing here builds a widget or a plot."""
