"""Projection, units, quadrature and other geometry that the kinds of survey share."""
