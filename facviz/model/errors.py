"""The errors that a user is meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

Easing = tuple[str, Any]
"""A setting or a field of the sites, and its new value."""
LEAVE_OUT = "leave out"
"""As an easing's name: do without the clients, which are out of reach. It needs no cause."""


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and the fix."""


class Conflict(InputError):
    """Limits that no plan keeps, with the rows concerned and a change that eases them.

    `cause` is for beside a map on which those rows are marked, so it names no ids and no fields.
    """

    def __init__(
        self,
        message: str,
        cause: str = "",
        easing: Easing | None = None,
        *,
        clients: Iterable[int] = (),
        sites: Iterable[int] = (),
    ) -> None:
        super().__init__(message)
        self.cause, self.easing = cause, easing
        self.clients, self.sites = list(clients), list(sites)


class OutOfTime(InputError):
    """No plan was found within the time limit, though one may exist."""


class Cancelled(Exception):
    """The caller asked for the work to stop before there was any answer."""


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return " Did you mean ...?" when one of `choices` is close to `word`."""
    close = get_close_matches(word, list(choices), n=1, cutoff=0.7)
    return f" Did you mean '{close[0]}'?" if close else ""
