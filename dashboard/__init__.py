"""What people touch: the command line and the Panel app. It holds no statistics."""
