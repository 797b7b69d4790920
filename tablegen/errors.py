"""The errors a user can cause. Each message is one sentence with the cause and the cure."""


class TablegenError(Exception):
    """Base of every error that a user can cause."""


class UsageError(TablegenError, ValueError):
    """An argument is impossible, past a limit, or contradicts another."""


class PrecisionError(TablegenError, ValueError):
    """Proving the decimals that were asked for is past a limit."""


class DataError(TablegenError, ValueError):
    """The data are malformed or ambiguous, or admit no estimate."""


class FileError(TablegenError, OSError):
    """A file is missing, foreign or damaged, or cannot be written."""
