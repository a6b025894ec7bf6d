"""The API's methods, and who may call them how often. REST and gRPC are two thin faces on this."""

import hmac
import logging
import math
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from google.longrunning.operations_pb2 import Operation
from google.protobuf.empty_pb2 import Empty

from tourwright.deadline import Deadline
from tourwright.errors import InvalidRequest, Overloaded, TourwrightError, Unauthenticated, Unavailable
from tourwright.jobs import STORAGE
from tourwright.pipeline.path import optimize
from tourwright.pipeline.withholding import for_caller
from tourwright.settings import Setting, Settings, whole
from tourwright.settings.cpus import available_cpus
from tourwright.settings.responding import WARNINGS_IN_RESPONSE
from tourwright.wire.field_mask import apply_mask, read_mask
from tourwright.wire.formats import Format
from tourwright.wire.messages import Message, raw
from tourwright.wire.read import read_request
from tourwright.wire.status import logged_error
from tourwright_functions import metrics
from tourwright_functions.jobs.operations import cancel, get_operation, queue_depth, start_operation
from tourwright_functions.jobs.records import Method
from tourwright_functions.jobs.workspace import Workspace
from tourwright_functions.server.cors import CORS_ORIGINS
from tourwright_functions.server.logs import REQUEST_ID
from tourwright_functions.server.memory import forget_locals

log = logging.getLogger(__name__)


def _secret(text: str) -> str:
    if not (text and text.isascii() and text.isprintable() and " " not in text):
        raise ValueError("expected letters, digits and punctuation that a header can carry")
    return text


def _busy_status(text: str) -> int:
    if text not in ("429", "503"):
        raise ValueError("expected 429 or 503")
    return int(text)


TOKEN: Setting[str | None] = Setting("token", None, _secret, "a secret that callers send as a bearer token or API key")
MAX_SOLVES = Setting("max_solves", 2 * available_cpus(), whole(1, 1000), "the most OptimizeTours calls solved at once")
BUSY_STATUS = Setting("busy_status", 429, _busy_status, "429, or 503, after which Google's clients try again")
SETTINGS: tuple[Setting[Any], ...] = (TOKEN, MAX_SOLVES, BUSY_STATUS, CORS_ORIGINS, WARNINGS_IN_RESPONSE)

RETRY_AFTER_SECONDS = 2
_START_WAIT_SECONDS = 5.0
_REQUEST_ID = re.compile(r"[\w.:/=+-]{1,128}", re.ASCII)
_LENGTH = re.compile(r"[0-9]{1,20}")
_ROUTINE = ("GetOperation", "/metrics")
"""Calls that are logged only if they fail."""

Header = Callable[[str], str | None]
"""Looks up a header by its name in lower case."""
Body = Callable[[], bytes]
"""Takes in the request. It is called only once there is room for it."""


@dataclass
class Sizes:
    """Of a call's two bodies, for its line in the log."""

    request_bytes: int | None = None
    response_bytes: int | None = None


def request_id(header: Header) -> str:
    """The caller's own, if it is fit for a log and a header."""
    given = header("x-request-id") or ""
    return given if _REQUEST_ID.fullmatch(given) else secrets.token_hex(8)


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        for setting in SETTINGS:
            settings[setting]  # A bad value stops the start, and not each call.
        self._token = settings[TOKEN]
        self._solves = threading.BoundedSemaphore(settings[MAX_SOLVES])
        self._starts = threading.BoundedSemaphore(settings[MAX_SOLVES])

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace.open(self.settings)

    @contextmanager
    def call(self, method: str, header: Header) -> Iterator[Sizes]:
        """Checks the token, and logs and counts the call. Whatever goes wrong inside comes out as a TourwrightError."""
        started, sizes, outcome = time.monotonic(), Sizes(), {"method": method, "status": "OK"}
        if _LENGTH.fullmatch(length := header("content-length") or ""):
            sizes.request_bytes = int(length)
        outer = REQUEST_ID.set(request_id(header))
        try:
            self._authenticate(header)
            yield sizes
        except TourwrightError as error:
            outcome |= logged_error(error)
            forget_locals(error)
            raise
        except Exception as error:
            outcome |= {"status": "INTERNAL", "reason": type(error).__name__}
            log.exception("call crashed", extra={"method": method})
            raise TourwrightError("an internal error; the service's log has it") from None
        finally:
            metrics.CALLS.labels(method, outcome["status"]).inc()
            if outcome["status"] != "OK" or method not in _ROUTINE:
                known = {name: size for name, size in vars(sizes).items() if size is not None}
                log.info("call", extra={**outcome, **known, "seconds": round(time.monotonic() - started, 3)})
            REQUEST_ID.reset(outer)

    def optimize_tours(self, body: Body, format: Format | None, header: Header, deadline: Deadline) -> Message:
        if (timeout := header("x-server-timeout")) is not None:
            deadline.shorten(_seconds(timeout))
        masked = _masking(header, raw("OptimizeToursResponse"))
        with self.solving():
            source = read_request(body(), self.settings, format)
            response = optimize(source, self.settings, deadline)
        metrics.count_plan("call", deadline.elapsed, source.message, response)
        return masked(for_caller(source.message, response, self.settings))

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Takes one of the places for a solve, or raises the error of the busy status."""
        with self._slot(self._solves, wait=0), metrics.SOLVING.track_inprogress():
            yield

    def start_operation(
        self, method: Method, body: Body, format: Format | None, header: Header, parent: str | None = None
    ) -> Message:
        masked = _masking(header, Operation)
        with self._slot(self._starts, wait=_START_WAIT_SECONDS):  # Starting is brief, so a slot is soon free.
            return masked(start_operation(self.workspace, method, body(), format, parent))

    def get_operation(self, name: str, header: Header) -> Message:
        return _masking(header, Operation)(get_operation(self.workspace, name))

    def cancel_operation(self, name: str, header: Header) -> Message:
        masked = _masking(header, Empty)
        cancel(self.workspace, name)
        return masked(Empty())

    def metrics(self) -> bytes:
        """Trouble with storage costs only the queue's depth, since that is when the rest is wanted most."""
        try:
            depth = queue_depth(self.workspace) if self.settings[STORAGE] else None
        except TourwrightError as error:
            log.warning("the queue was not counted", extra={"status": error.status, "reason": str(error)})
            depth = None
        return metrics.exposition(depth)

    def _authenticate(self, header: Header) -> None:
        if self._token is None:
            return
        scheme, _, bearer = (header("authorization") or "").partition(" ")
        offered = (bearer.strip() if scheme.lower() == "bearer" else "", header("x-goog-api-key") or "")
        if not any(hmac.compare_digest(each.encode(errors="replace"), self._token.encode()) for each in offered):
            raise Unauthenticated("this service needs its token, as `Authorization: Bearer TOKEN` or as an API key")

    @contextmanager
    def _slot(self, slots: threading.BoundedSemaphore, wait: float) -> Iterator[None]:
        if not slots.acquire(timeout=wait):
            refusal = Overloaded if self.settings[BUSY_STATUS] == 429 else Unavailable
            raise refusal(
                f"the service is busy with {self.settings[MAX_SOLVES]} requests, its limit ({MAX_SOLVES.variable}); "
                f"try again in {RETRY_AFTER_SECONDS} s"
            )
        try:
            yield
        finally:
            slots.release()


def _masking(header: Header, answer_class: Any) -> Callable[[Message], Message]:
    """Reads the caller's field mask at once, so that a wrong one is refused before the work is done."""
    mask = read_mask(header("x-goog-fieldmask") or "", answer_class.DESCRIPTOR)

    def masked(answer: Message) -> Message:
        apply_mask(mask, answer)
        return answer

    return masked


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise InvalidRequest(f"X-Server-Timeout: expected a number of seconds above 0, not {text[:50]!r}")
    return seconds
