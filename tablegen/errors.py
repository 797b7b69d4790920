"""The errors that a user can cause. Each message is one sentence that gives the cause and the cure."""


class TablegenError(Exception):
    """This is the base class of every error that a user of tablegen can cause.

    Catch it to handle all of them at once. The message gives the cause and the cure. A few errors, such as that of
    a worker process that was killed, belong to none of the four subclasses below.

    Parameters
    ----------
    *args : str
        The message, as for any exception.

    See Also
    --------
    UsageError, PrecisionError, DataError, FileError

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.load().means(0)
    ... except tablegen.TablegenError as error:
    ...     print(error)
    n must be a whole number from 1 to 10,000,000, not 0.
    """


class UsageError(TablegenError, ValueError):
    """An argument is impossible, is past a limit, or contradicts another argument.

    This error is both a `TablegenError` and a `ValueError`.

    Parameters
    ----------
    *args : str
        The message, which gives the cause and the cure.

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.load().means(10, right=2, ranks="1-5")
    ... except tablegen.UsageError as error:
    ...     print(error)
    Describe the censoring in one way only: left and right, or ranks, or removals.
    """


class PrecisionError(TablegenError, ValueError):
    """The decimals that were asked for cannot be proven within the limits.

    The proof would take too much time or memory, or lose too many digits, or the value lies too near a tie between
    two roundings. This error is both a `TablegenError` and a `ValueError`.

    Parameters
    ----------
    *args : str
        The message, which gives the cause and the cure.

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.StudentizedRange(3, 10).ppf(0.95, decimals=200)
    ... except tablegen.PrecisionError as error:
    ...     print(error)
    This is proven to at most 100 decimals, not 200; ask for fewer.
    """


class DataError(TablegenError, ValueError):
    """The data are malformed or ambiguous, or no estimate exists for them.

    This error is both a `TablegenError` and a `ValueError`.

    Parameters
    ----------
    *args : str
        The message, which gives the cause and the cure.

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.estimate([1.0, 1.0, 1.0])
    ... except tablegen.DataError as error:
    ...     print(error)
    No estimate exists, because the exact values are all equal, ...
    """


class FileError(TablegenError, OSError):
    """A file is missing, damaged or of the wrong kind, or it cannot be written.

    This error is both a `TablegenError` and an `OSError`.

    Parameters
    ----------
    *args : str
        The message, which gives the cause and the cure.

    Examples
    --------
    >>> import tablegen
    >>> try:
    ...     tablegen.load("absent.h5")
    ... except tablegen.FileError as error:
    ...     print(error)
    Cannot open ...absent.h5 (No such file or directory); make it with `tablegen build`.
    """
