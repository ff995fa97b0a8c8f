"""The command `rkopt`. Each part imports what it needs when it runs, since start-up time counts."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence

__all__ = ["main"]

_HELP = """\
rkopt: what is the least material that carries this?

Design
  rkopt experiment=roche_guyon                  run a shipped experiment
  rkopt my_bridge.yaml                          run your own file
  rkopt my_bridge.yaml hydra.run.dir=out        ... and say where the results go

Change any key as key=value; key=null leaves it out
  rkopt my_bridge.yaml structure.span="120 m" limits.compression="10 MPa"
  rkopt my_bridge.yaml structure.rise="{min: 15 m, max: 40 m}"              free a number
  rkopt my_bridge.yaml structure.span="{from: 60 m, to: 180 m, count: 25}"  sweep it
  rkopt my_bridge.yaml optimiser=lbfgs objective=mass device=cpu figures=false

Several runs (Hydra's multirun)
  rkopt -m my_bridge.yaml structure.supports=fixed,two_hinged
  rkopt -m my_sweep.yaml shards=8 hydra/launcher=submitit_slurm

Commands
  rkopt list [GROUP]                 the shipped experiments, or materials, optimisers, objectives
  rkopt copy NAME [FILE]             a shipped experiment, as a commented starting file
  rkopt check FILE [key=value ...]   check a file, and print it as it was understood, in SI
  rkopt keys                         every key, with its unit and default
  rkopt schema                       a JSON Schema, for completion in an editor
  rkopt merge FOLDER ...             join the shards of a sweep, or name those that are missing
  rkopt compare FOLDER ... [PNG]     draw several sweeps in one chart
  rkopt --version

Exit code
  0 optimal or analysed    1 violated, infeasible or not converged    2 bad input
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    if alone := arguments is None:
        _own_the_process()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if arguments in ([], ["help"]) or {"-h", "--help"} & {*arguments}:
        print(_HELP, end="")
        return 0
    if "--version" in arguments:
        from importlib.metadata import version

        print("rkopt", version("rkopt"))
        return 0
    try:
        from rkopt.cli.commands import dispatch
        from rkopt.cli.terminal import guarded

        return guarded(lambda: dispatch(arguments)).code
    except KeyboardInterrupt:
        print("\nrkopt: interrupted. A sweep resumes with the same command.", file=sys.stderr)
        if alone:  # Python would wait for threads that are still compiling
            sys.stdout.flush()
            os._exit(130)
        return 130
    except BrokenPipeError:  # as in `rkopt keys | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _own_the_process() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # not every terminal can show m³
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    # Imports make many objects and no garbage: looking for it, then and at exit, wastes time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Our matrices are too small to share out, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
