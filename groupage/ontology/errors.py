"""Errors that a user is meant to read. Anything else that is raised is a fault of ours."""


class GroupageError(Exception):
    """The base of `InputError` and `RunError`. Its message is written for the user."""


class InputError(GroupageError):
    """A file or an argument is wrong. The message says where, and how to mend it."""


class RunError(GroupageError):
    """The input was sound but the run failed, and there is no plan."""
