"""The API's messages. Work is done on raw protobuf messages, since the proto-plus wrappers are slow."""

from importlib import import_module
from typing import Any, TypeAlias

__all__ = ["Message", "api", "raw"]

# Unlike an import statement, this leaves the package's slow `__init__` alone if the module is already loaded.
api: Any = import_module("google.maps.routeoptimization_v1.types.route_optimization_service")

Message: TypeAlias = Any
"""A raw protobuf message. Its class is made at run time, so a type checker cannot know its fields."""


def raw(name: str) -> Any:
    """Returns the raw class of one of the API's top-level messages, such as "OptimizeToursResponse"."""
    return getattr(api, name).pb()
