"""The errors that a user can act on. The command line prints them without a traceback."""


class PricecycleError(Exception):
    """Something failed for a reason that the message names. Exit status 1."""

    exit_status = 1


class InputError(PricecycleError, ValueError):
    """A file, rule or argument is wrong. The message names the place and the fix. Exit status 2."""

    exit_status = 2
