"""Fitting machinery that the kinds of survey share."""
