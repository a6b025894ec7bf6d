"""An open, self-hosted replacement for Google's Route Optimization API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tourwright.errors import InvalidRequest, TourwrightError
    from tourwright.hookspecs import hookimpl
    from tourwright.optimize import optimize_tours
    from tourwright.settings import Settings

__all__ = ["InvalidRequest", "Settings", "TourwrightError", "hookimpl", "optimize_tours"]

# Resolved on first use, so that `tourwright --help` does not pay for the API's package.
_HOMES = {
    "InvalidRequest": "errors",
    "TourwrightError": "errors",
    "hookimpl": "hookspecs",
    "optimize_tours": "optimize",
    "Settings": "settings",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'tourwright' has no attribute {name!r}")
    return getattr(import_module(f"tourwright.{_HOMES[name]}"), name)
