"""The package's own errors. Each message names the cause and the cure."""


class ExactsgError(Exception):
    """Base of every error that exactsg raises on purpose."""


class InputError(ExactsgError, ValueError):
    """A graph, family, formula or option is invalid."""


class LimitError(ExactsgError):
    """The input is valid, but the answer is past a stated limit or the machine's means."""


def quote(text: object, width: int = 60) -> str:
    """Users' text as it may stand in a one-line message."""
    shown = str(text)
    return repr(shown if len(shown) <= width else shown[: width - 1] + "…")
