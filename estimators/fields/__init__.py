"""Gaussian random fields: covariances, sparse precisions and priors."""
