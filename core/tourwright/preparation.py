"""The steps from a request to a problem."""

import time
from dataclasses import replace

from tourwright.deadline import Deadline
from tourwright.errors import BadSetting
from tourwright.ownership import refuse_unowned
from tourwright.plugins import plugin_manager
from tourwright.problem import Problem
from tourwright.run import Run
from tourwright.settings import Settings
from tourwright.sites import bare_problem
from tourwright.timeout import apply_timeout
from tourwright.validation import Field
from tourwright.validation.verdict import stop_on_errors
from tourwright.wire.request import Request


def prepare(source: Request, settings: Settings, deadline: Deadline) -> tuple[Run, Problem]:
    """Returns the run and the problem of a request, to look into its plans. One that was solved has them already."""
    if source.prepared is None:
        run = start(source, settings, deadline)
        validate(run)
        rewrite(run)
        problem = compile_problem(run)
        stop_on_errors(run.request, run.findings)
        source.prepared = run, problem
    prepared: tuple[Run, Problem] = source.prepared
    return prepared


def start(source: Request, settings: Settings, deadline: Deadline) -> Run:
    # A copy, so that `source.prepared` makes no cycle, which would keep large matrices alive until a collection.
    return Run(replace(source, prepared=None), settings, deadline, plugin_manager().hook)


def validate(run: Run) -> None:
    request = Field(run.request, run.findings)
    apply_timeout(request, run.deadline)
    refuse_unowned(request, run.hooks)
    began = time.monotonic()
    run.hooks.tourwright_validate(run=run, request=request, model=request["model"])
    run.validation_seconds = time.monotonic() - began


def rewrite(run: Run) -> None:
    stop_on_errors(run.request, run.findings)
    run.hooks.tourwright_rewrite(run=run)
    stop_on_errors(run.request, run.findings)


def compile_problem(run: Run) -> Problem:
    """Errors that plugins find while compiling are left in `run.findings`, since one solving mode returns them."""
    travel = run.hooks.tourwright_travel(run=run)
    stop_on_errors(run.request, run.findings)
    if travel is None:
        raise BadSetting("no installed plugin gives travel times for this request")
    problem = bare_problem(run.model, run.sites, travel)
    run.hooks.tourwright_compile(run=run, problem=problem)
    return problem
