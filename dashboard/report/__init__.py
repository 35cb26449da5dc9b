"""The report: one HTML file that needs nothing else, and prints well."""

from dashboard.report.writing import write

__all__ = ["write"]
