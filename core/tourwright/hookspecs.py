"""The whole plugin contract. A plugin is a module, named under the entry point group `tourwright`, that implements
any of these hooks with `@hookimpl` and takes only the arguments that it needs.

They are listed in the order of a request's path: validate, rewrite, travel, compile, search, assess.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import pluggy

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from tourwright.assessment import Assessment
    from tourwright.problem import Engine, Problem, Travel
    from tourwright.run import Run
    from tourwright.settings import Setting, Settings
    from tourwright.validation import Field

hookspec = pluggy.HookspecMarker("tourwright")
hookimpl = pluggy.HookimplMarker("tourwright")


class Obstacle(NamedTuple):
    """Why a shipment cannot be served, even alone."""

    code: str | None
    """The name of a SkippedShipment.Reason.Code, or None where Google has none."""
    words: str
    vehicles: Sequence[int] = ()
    """Those that it rules out. Empty if it is about the shipment itself."""
    capacity_type: str = ""


@hookspec
def tourwright_settings() -> Iterable[Setting[Any]]:
    """Declares the plugin's settings, which gives each a flag and a variable."""
    raise NotImplementedError


@hookspec
def tourwright_fields() -> Iterable[str]:
    """Names the request fields that the plugin owns, as `Message.field`: "Vehicle.LoadLimit.max_load".

    A request that sets a field which nothing owns is refused.
    """
    raise NotImplementedError


@hookspec
def tourwright_validate(run: Run, request: Field, model: Field) -> None:
    """Reports errors and warnings through the cursors. Other plugins' fields may hold anything at this point."""


@hookspec
def tourwright_rewrite(run: Run) -> None:
    """Changes the valid request in place, as objectives do. Shipments, visits and vehicles keep their indices."""


@hookspec(firstresult=True)
def tourwright_travel(run: Run) -> Travel | None:
    """Returns travel between `run.sites`, or None to leave the request to another plugin."""


@hookspec
def tourwright_compile(run: Run, problem: Problem) -> None:
    """Adds the plugin's rules and costs to the problem."""


@hookspec
def tourwright_engine() -> Engine:
    """Offers a search."""
    raise NotImplementedError


@hookspec
def tourwright_assess(run: Run, problem: Problem, plan: Assessment) -> None:
    """Prices the plan, fills in the plugin's response fields, and reports any hard rule broken.

    This is the one source of reported costs, and the last guard: a plan with a breach is never returned.
    """


@hookspec
def tourwright_explain(run: Run, problem: Problem, shipment: int, vehicles: Sequence[int]) -> Iterable[Obstacle]:
    """Says what stops any of `vehicles` from serving a skipped shipment, whatever else they do."""
    raise NotImplementedError


@hookspec(firstresult=True)
def tourwright_locate(settings: Settings, place_id: str) -> tuple[float, float] | None:
    """Returns the latitude and longitude of a place id, or None if the plugin does not know it."""


@hookspec(firstresult=True)
def tourwright_storage(settings: Settings) -> Any:
    """Returns the `tourwright.jobs.Storage` that the settings ask for, or None to leave it to another plugin."""
