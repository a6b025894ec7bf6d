"""The API's messages. Work is done on raw protobuf messages, since the proto-plus wrappers are slow."""

from typing import Any, TypeAlias

from google.maps.routeoptimization_v1.types import route_optimization_service as api

__all__ = ["Message", "api", "raw"]

Message: TypeAlias = Any
"""A raw protobuf message. Its class is made at run time, so a type checker cannot know its fields."""


def raw(name: str) -> Any:
    """Returns the raw class of one of the API's top-level messages, such as "OptimizeToursResponse"."""
    return getattr(api, name).pb()
