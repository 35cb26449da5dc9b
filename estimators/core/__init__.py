"""What every other package builds on: errors, options, results, and the total with its interval."""
