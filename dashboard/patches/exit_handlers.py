"""Python's exit handlers, for a process that ends by `os._exit`.

The worker pool frees its semaphores in one. `sys.exit` would run them too, but only after it has waited for
every thread that is no daemon, and `atexit` has no public way to run them.
"""

import atexit


def run_exit_handlers() -> None:
    atexit._run_exitfuncs()
