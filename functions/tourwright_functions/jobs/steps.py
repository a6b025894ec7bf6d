"""Does each step of an operation once, however often and however many at a time are told to."""

import logging
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from time import monotonic
from typing import Any

from tourwright.deadline import Deadline
from tourwright.errors import TourwrightError, Unavailable
from tourwright.jobs.storage import ABSENT, Conflict, StorageFault
from tourwright.wire.status import error_body, logged_error
from tourwright_functions.jobs.records import Failure, Origin, Step, decode
from tourwright_functions.jobs.workspace import Workspace
from tourwright_functions.settings import LEASE_SECONDS

log = logging.getLogger(__name__)

MOST_TRIES = 3
_RENEWALS_A_LEASE = 4
_POLL_SECONDS = 0.2
_CANCEL_POLL_SECONDS = 3.0


class Busy(Exception):
    """The work is unfinished and not this worker's to do, so its event must come again."""


class Lease:
    """A worker's hold on a step. Every change to it is a conditional write, so a holder that was replaced finds out."""

    def __init__(self, workspace: Workspace, operation: str, step: str, origin: Origin | None = None) -> None:
        self.workspace, self.operation, self.name, self.origin = workspace, operation, step, origin
        self.address = workspace.step_file(operation, step)
        self.deadline = Deadline()
        """Stopped when the lease is lost, the answer is no longer wanted, or the process is stopping."""
        self._seconds = workspace.settings[LEASE_SECONDS]
        self._holder = secrets.token_hex(8)
        self._lock = threading.RLock()
        self._over = threading.Event()
        now = workspace.clock.now()
        self.step, self._generation = self._load()
        self.is_new = self._generation == ABSENT
        self.is_taken = self.step.expires > now
        self._earlier_tries = self.step.tries

    @property
    def about(self) -> dict[str, Any]:
        """The fields of a log line."""
        return {"operation": self.operation, "step": self.name, "seconds": round(self.deadline.elapsed, 3)}

    @contextmanager
    def held(self) -> Iterator[None]:
        """Claims the step or raises Busy, and renews the lease meanwhile. Only a fault of storage is not a try."""
        if self.is_taken or self.workspace.stopping.is_set():
            raise Busy(str(self.address))
        self.renew(holder=self._holder, tries=self._earlier_tries + 1)
        renewer = threading.Thread(target=self._keep_renewed, daemon=True)
        renewer.start()
        try:
            yield
        except (Busy, StorageFault):
            with suppress(Busy, StorageFault):
                self.release(min(self._earlier_tries, max(0, self.step.tries - 1)))
            raise
        finally:
            self._over.set()
            renewer.join()

    def is_wanted(self) -> bool:
        return self.workspace.wants(self.operation, self.origin)

    def confirm(self) -> None:
        """Raises Busy if the lease was lost. Otherwise it has at least half of its time left."""
        if self.step.expires - self.workspace.clock.now() < self._seconds / 2:
            self.renew()
        elif self._load()[0].holder != self._holder:
            raise Busy(str(self.address))

    def renew(self, **changes: Any) -> None:
        with self._lock:
            if not self._over.is_set():
                self._change(expires=self.workspace.clock.now() + self._seconds, **changes)

    def release(self, tries: int) -> Step:
        self._over.set()
        return self._change(expires=0.0, tries=tries)

    def finish(self, failure: Failure | None = None) -> Step:
        self._over.set()
        return self._change(expires=0.0, done=True, error=failure)

    def _keep_renewed(self) -> None:
        pause = self._seconds / _RENEWALS_A_LEASE
        look_pause = pause if self.origin else min(pause, _CANCEL_POLL_SECONDS)
        renewal_due, look_due = monotonic() + pause, monotonic() + look_pause
        while not self._over.wait(min(pause, _POLL_SECONDS)):
            try:
                if self.workspace.stopping.is_set():
                    self.deadline.stop()
                    # The kill may come before the checkpoint, and it is not the job's fault.
                    if self.step.tries > self._earlier_tries:
                        self.renew(tries=self._earlier_tries)
                if monotonic() >= renewal_due:
                    renewal_due = monotonic() + pause
                    self.renew()
                if monotonic() >= look_due:
                    look_due = monotonic() + look_pause
                    if not self.is_wanted():
                        self.deadline.stop()
            except Busy:
                self.deadline.stop()
                return
            except TourwrightError:
                continue  # The lease may yet hold, and the holder checks before it writes anything.

    def _load(self) -> tuple[Step, int]:
        blob = self.workspace.storage.read(self.address)
        return (decode(Step, blob.data, self.address), blob.generation) if blob else (Step(), ABSENT)

    def _change(self, **changes: Any) -> Step:
        with self._lock:
            step = replace(self.step, **changes)
            while True:
                try:
                    found, generation = step, self.workspace.save(self.address, step, self._generation)
                except Conflict:
                    # The other writer may be this one: a write can take effect and still report a fault.
                    found, generation = self._load()
                if found.holder != self._holder:
                    raise Busy(str(self.address))
                self.step, self._generation = found, generation
                if found == step or found.done:
                    return found


def run_step(lease: Lease, work: Callable[[], bool], finish: Callable[[Failure | None], Step]) -> Step:
    """Returns the step's record, after doing `work` if nobody has. `work` returns False if there is more to do.

    Raises Busy or Unavailable if the event must come again. Any other error is the outcome, which goes to `finish`.
    """
    if lease.step.done:
        return lease.step
    failed = lease.step.tries
    with lease.held():
        try:
            if failed >= MOST_TRIES:
                raise TourwrightError(f"the job killed its worker {failed} times; it may need more memory")
            finished = work()
        except (Busy, StorageFault):
            raise
        except TourwrightError as error:
            if lease.workspace.stopping.is_set():
                raise Busy(str(lease.address)) from None
            log.warning("step failed", extra={**lease.about, **logged_error(error)})
            failure = error
        except Exception:
            log.exception("step crashed", extra=lease.about)
            failure = TourwrightError(f"an internal error; the log has it under operation {lease.operation}")
        else:
            return finish(None) if finished else lease.release(tries=0)
        if isinstance(failure, Unavailable) and failed + 1 < MOST_TRIES:
            lease.release(tries=failed + 1)
            raise failure
        return finish(error_body(failure)[1]["error"])
