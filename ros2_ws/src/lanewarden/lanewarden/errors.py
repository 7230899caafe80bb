"""The errors that a user can mend. The command line prints them as one line."""

EXIT_BAD_INPUT = 2
"""The exit status of a command or node that ends on one of them."""


class InputError(ValueError):
    """A file, flag, parameter or message is unusable. The text names the cause."""


class SetupError(RuntimeError):
    """The machine lacks something that the job needs. The text names it."""
