"""Every kind's total, standard error and interval, held to answers that are worked out here.

These tests use only the public API, and surveys that they simulate themselves.
`python start.py bench mutations` breaks each variance in turn, to show that they notice.
"""
