"""The one error that blames the input. It lives here because every package raises it."""


class InputError(ValueError):
    """The input cannot be used. The message names the file, the place in it and the remedy."""
