"""The one error that blames the input. It lives here because every package raises it."""


class InputError(ValueError):
    """The input cannot be used. The message names the file, the place in it and the remedy.

    Examples
    --------
    >>> import heliocal
    >>> try:
    ...     heliocal.check("records.csv", years="2020-1991")
    ... except heliocal.InputError as error:
    ...     print(error)
    --years: put the earlier year first: 1991-2020.
    """
