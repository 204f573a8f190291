"""The one error that Rotaxis raises."""


class RotaxisError(ValueError):
    """Bad input. The message says what is wrong and what to do; nothing has changed."""
