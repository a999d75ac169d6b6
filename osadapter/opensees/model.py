"""Running the user's script in a worker, until OpenSees holds a model that is ready to shake."""

from collections.abc import Mapping
from typing import Any

from ..core.problem import Program
from ..scripts.commands import named, patterns
from ..scripts.playing import Played, play
from ..scripts.watching import Watch
from ..workers.jobs import SampleError
from .loading import load
from .stages import since_reset, unfinished_stage


def build(program: Program, p: Mapping[str, Any]) -> Watch:
    """The watch's `ops` holds the model, with no analysis and no recorder."""
    watch = Watch(load(), program.takeover)
    run(program, p, watch)
    return make_ready(watch)


def run(program: Program, p: Mapping[str, Any], watch: Watch, noting: bool = False) -> Played:
    """Run the script. It must leave a model, on which each of its analyses came to its end."""
    played = play(program, p, watch, noting)
    watch.ops.remove("recorders")
    name = program.path.name
    if not watch.ops.getNodeTags():
        if program.form == "build":
            raise SampleError(f"{name}: build(ops, p) made no node")
        if program.is_tcl:
            raise SampleError(f"{name} made no node. If it is part of a model, name the main file.")
        raise SampleError(
            f'{name} made no node. If a function of it builds the model, write "{name}:FUNCTION".'
        )
    if failed := unfinished_stage(watch.commands):
        stage = "analysis" if failed.outcome and failed.outcome.is_transient else "static stage"
        raise SampleError(
            f"{failed.place}: the script's {stage} did not converge. The model may be too weak "
            "for its loads, or lack a support or an element.",
            "not-converged",
        )
    return played


def make_ready(watch: Watch) -> Watch:
    """At a takeover the loads are as the script wants them. Else we hold those that it applied."""
    ops = watch.ops
    if not watch.takeover and named(since_reset(watch.commands), "analyze"):
        # loadConst would freeze at zero a pattern that no analysis has applied yet.
        late = [one for one in patterns(watch.commands) if not (one.analysed or one.held)]
        for pattern in late:
            ops.remove("loadPattern", pattern.tag)
        ops.loadConst("-time", 0.0)
        for pattern in late:
            for command in (pattern.command, *pattern.parts):
                getattr(ops, command.name)(*command.arguments)
    ops.wipeAnalysis()
    return watch
