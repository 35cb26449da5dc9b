"""One reader for each file format, and the finding of a table among a sheet's rows."""
