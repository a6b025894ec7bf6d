"""Solves a spread of requests on the kernel in a given folder. `test_audit.py` runs this under the sanitizers."""

import sys
from contextlib import suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

from benchmarks.generate import generate
from benchmarks.generate.rules import RULES
from tests.build import solve_raw
from tests.explain.case import Case
from tests.properties import claims
from tests.properties.extremes import with_an_extreme
from tests.properties.mixes import mix, relaxations, tagged_mix
from tourwright import InvalidRequest
from tourwright_plugins.engines import native

NATIVE = {"engine": "native", "rounds": 120}


def mixes(count):
    for seed in range(count):
        claims.sound(mix(seed, shipments=3 + seed % 4 * 5, vehicles=2 + seed % 3), **NATIVE)
        claims.sound_or_refused(with_an_extreme(mix(seed, shipments=3, vehicles=2), seed), **NATIVE)
    for seed in range(count // 3):
        asked = claims.replanned(mix(seed, shipments=10, vehicles=2), relaxations(seed), breaks=True, **NATIVE)
        claims.sound(asked, **NATIVE)
        claims.sound(tagged_mix(seed, shipments=4 + seed % 3 * 6, vehicles=3), **NATIVE)


def explanations(count):
    for seed in range(count):
        with suppress(InvalidRequest):
            Case(mix(seed, shipments=8, vehicles=2), "native").explanations()


def large_requests():
    """Large enough for regions on two threads, and for travel that is computed and not tabled."""
    for shipments, rules in [(250, ["loads"]), (250, ["windows", "pairs", "loads"]), (120, RULES), (1600, ["loads"])]:
        response = solve_raw(generate(shipments, rules).request, engine="native", rounds=300, threads=2)
        assert response.metrics.aggregated_route_metrics.performed_shipment_count > 0.9 * shipments


def long_routes():
    from tests.native import test_size  # It imports the kernel, which must be the audited one by then.

    for add_rule in test_size.RULES:
        asked = test_size.day([(x, y % 7) for x in range(12) for y in range(10)], (0, 0))
        add_rule(asked)
        test_size.metrics(asked, rounds=100, threads=2)


def smaller_fleets():
    from tests.native.test_fleet_reduction import city_day

    for asked in (city_day(penalty_cost=5000), city_day(capacity=429, group_size=3)):
        assert not solve_raw(asked, engine="native", rounds=400, threads=2).skipped_shipments


def use_kernel_in(folder):
    """By its file, since an editable install's own finder comes before any search path."""
    spec = spec_from_file_location(f"{native.__name__}._kernel", next(Path(folder).glob("_kernel*.so")))
    native._kernel = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(native._kernel)


if __name__ == "__main__":
    use_kernel_in(sys.argv[1])
    mixes(int(sys.argv[2]))
    explanations(int(sys.argv[2]) // 3)
    large_requests()
    long_routes()
    smaller_fleets()
    print("audited", native._kernel.__file__)
