"""Prints a request that is known to be fully servable. The same arguments always give the same request."""

import argparse
import json

from benchmarks.generate import ALL, COMMON, generate


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.generate", description=__doc__)
    parser.add_argument("shipments", type=int)
    parser.add_argument(
        "--rules", nargs="*", choices=["all", *ALL], default=COMMON, help=f"default: {' '.join(COMMON)}"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--pinned", action="store_true", help="fix the hidden plan in it, so that solving prices that")
    arguments = parser.parse_args()
    if arguments.shipments < 1:
        parser.error("there must be at least one shipment")
    made = generate(arguments.shipments, ALL if "all" in arguments.rules else arguments.rules, arguments.seed)
    print(json.dumps(made.pinned() if arguments.pinned else made.request))


if __name__ == "__main__":
    main()
