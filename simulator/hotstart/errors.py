"""The errors that a user sees as a message, never as a traceback."""


class HotstartError(Exception):
    """Something went wrong that the message explains in full."""

    exit_status = 1


class InputError(HotstartError, ValueError):
    """Bad input. The message names the file, the place and the cause."""

    exit_status = 2


class RunError(HotstartError):
    """A run could not finish."""


class WriteError(HotstartError, OSError):
    """A file could not be written. The message names it, and says where any finished work is."""
