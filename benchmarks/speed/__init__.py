"""Speed and memory on generated requests."""
