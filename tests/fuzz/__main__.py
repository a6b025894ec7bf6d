"""Fuzzes at length: `python -m tests.fuzz --seconds 1200`. The first input of each kind of finding is saved.

Cases run in a child process, so that a crash or a hang of the kernel is a finding like any other.
"""

import argparse
import logging
import multiprocessing
import re
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.fuzz.cases import case
from tests.fuzz.trial import try_case

SOUND = ("unreadable", "invalid", "answered")
HANG_SECONDS = 30


def work(pipe, engine):
    logging.disable()
    while True:
        made = case(pipe.recv())
        try:
            pipe.send(try_case(made, engine=engine))
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            words = re.sub(r"-?\d[\d.e+-]*", "N", str(error))[:120]
            pipe.send(f"{type(error).__name__} in {Path(frame.filename).name}, {frame.name}: {words}")


def outcomes(seed, engine):
    while True:
        pipe, far_end = multiprocessing.Pipe()
        child = multiprocessing.Process(target=work, args=(far_end, engine), daemon=True)
        child.start()
        far_end.close()
        while child.is_alive():
            pipe.send(seed)
            try:
                outcome = pipe.recv() if pipe.poll(HANG_SECONDS) else "hang"
            except EOFError:
                outcome = "crash"
            if outcome in ("hang", "crash"):
                child.kill()
                child.join()
            yield seed, outcome
            seed += 1


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=1000, help="the first case")
    parser.add_argument("--engine")
    parser.add_argument("--findings", type=Path, default=Path("build/fuzz"), help="where to save failing inputs")
    arguments = parser.parse_args()
    seen, ends = Counter(), time.monotonic() + arguments.seconds
    for seed, outcome in outcomes(arguments.seed, arguments.engine):
        seen[outcome] += 1
        if outcome not in SOUND and (seen[outcome] == 1 or outcome in ("hang", "crash")):
            arguments.findings.mkdir(parents=True, exist_ok=True)
            (arguments.findings / f"{seed}.request").write_bytes(case(seed).data)
            print(f"{arguments.findings / f'{seed}.request'}: {outcome}", flush=True)
        if time.monotonic() > ends:
            break
    print(f"{seen.total():,} cases", *(f"{count:9,} {outcome}" for outcome, count in seen.most_common()), sep="\n")
    return int(not set(seen) <= set(SOUND))


if __name__ == "__main__":
    sys.exit(main())
