"""The path of a request: validate, travel, compile, search, assess, write."""

from collections.abc import Callable
from typing import Any

from tourwright.deadline import Deadline
from tourwright.problem import Progress
from tourwright.settings import Settings
from tourwright.wire.messages import Message, api
from tourwright.wire.request import Request


def optimize_tours(request: Any, settings: Settings | None = None) -> Any:
    """Solves an OptimizeToursRequest and returns its OptimizeToursResponse, as Google's client would."""
    deadline = Deadline()
    source = Request.from_message(api.OptimizeToursRequest.pb(api.OptimizeToursRequest(request)))
    return api.OptimizeToursResponse.wrap(optimize(source, settings or Settings(), deadline))


def optimize(
    source: Request,
    settings: Settings,
    deadline: Deadline,
    report: Callable[[Progress], None] = lambda progress: None,
    resume_from: Message | None = None,
) -> Message:
    """Returns the raw response. `deadline` is shortened to the request's timeout.

    `resume_from` is an earlier response to the same request: the search starts from it, and does no worse.
    """
    raise NotImplementedError
