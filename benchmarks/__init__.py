"""Measurements that anyone can repeat. Run each from the checkout as `python -m benchmarks.NAME --help`."""
