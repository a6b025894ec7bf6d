"""A quick start for commands that need the API's messages, but not Google's client."""

import sys
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

_PACKAGE = "google.maps.routeoptimization_v1"
_MESSAGES = f"{_PACKAGE}.types.route_optimization_service"


def import_messages_alone() -> None:
    """Imports the module of messages without its package's `__init__`, which spends half a second on the client.

    A later import of the package finds the module in place, so there is still only one class for each message.
    """
    package = find_spec(_PACKAGE)
    if _MESSAGES in sys.modules or package is None or package.origin is None:
        return
    path = Path(package.origin).parent / "types" / "route_optimization_service.py"
    spec = spec_from_file_location(_MESSAGES, path)
    if path.is_file() and spec and spec.loader:
        sys.modules[_MESSAGES] = module = module_from_spec(spec)
        spec.loader.exec_module(module)
