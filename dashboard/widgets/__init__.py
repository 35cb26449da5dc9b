"""The controls and boxes from which the pages are built."""
