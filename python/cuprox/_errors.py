"""The errors that cuprox raises."""


class CuproxError(Exception):
    """The base of every error that cuprox raises."""

    __module__ = "cuprox"


class InvalidInputError(CuproxError, ValueError):
    """Data, settings or a file that cannot be used; the message names the cause."""

    __module__ = "cuprox"


class InfeasibleError(CuproxError):
    """No point satisfies the constraints."""

    __module__ = "cuprox"


class UnboundedError(CuproxError):
    """The objective improves without limit."""

    __module__ = "cuprox"
