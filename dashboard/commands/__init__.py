"""One module a command, each with `SUMMARY`, `declare(parser)` and `run(arguments)`.

A command imports what it needs inside `run`, so that `--help` is instant and only `serve` loads Panel.
"""
