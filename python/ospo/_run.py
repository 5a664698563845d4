"""`ospo run`, from a script or a notebook."""

import datetime
import os
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from . import _launch
from ._config import assignment, config_text
from ._errors import BadInput, Error, Failed, RunWarning, Stopped
from ._inputs import Inputs
from ._process import Output, follow
from ._progress import Display
from ._values import flatten

if TYPE_CHECKING:
    from ospo_analysis import Results

_BAD_INPUT, _STOPPED = 2, 75
_BAR_SECONDS = "0.2"
# The ends after which the file is worth reading.
_SOME_FAILED = re.compile(r"\d+ of \d+ trials failed")
_OUT_OF_TIME = "stopped at the time limit with"
_KEYWORDS = {
    "--overwrite": "overwrite=True",
    "--retry-failed": "retry_failed=True",
    "--time-limit": "time_limit",
    "--io root": 'io="root"',
    "--io": "io",
    "--rerun": "rerun",
    "run the same command": "make the same call",
}


def run(
    config: str | os.PathLike[str] | Mapping[str, object],
    output: str | os.PathLike[str],
    overrides: Mapping[str, object] | None = None,
    /,
    *,
    ranks: int = 1,
    launcher: str | Sequence[str] | None = None,
    overwrite: bool = False,
    retry_failed: bool = False,
    rerun: str | Mapping[str, object] | None = None,
    time_limit: float | str | datetime.timedelta | None = None,
    io: str | None = None,
    progress: bool = True,
    **keys: object,
) -> "Results":
    """Runs, resumes or grows the sweep of `config` in the file `output`, and loads it.

    `config` is a YAML file, or a dict of the same keys in which a log may be a DataFrame, and a
    plug-in a class or a function. `overrides` and any further keywords replace its keys, nested or
    dotted: `seed="1..40"`, `training={"rate": 0.003}`. `launcher` is a command such as
    "srun --mpi=pmix", to which `-n RANKS` is added. `overwrite`, `retry_failed`, `rerun`,
    `time_limit` and `io` are the flags of `ospo run`.

    Ctrl-C keeps every finished trial, and the same call resumes. After a time limit, or where
    some trials fail, the results come with a warning.
    """
    output = Path(output).expanduser()
    if isinstance(time_limit, datetime.timedelta):
        time_limit = time_limit.total_seconds()
    command = [*_launch.command(ranks, launcher), "run", f"--output={output}"]
    inputs = Inputs(output)
    try:
        try:
            if isinstance(rerun, Mapping):
                rerun = _selection(rerun, inputs)
            flags = {"rerun": rerun, "time-limit": time_limit, "io": io}
            command += [f"--{flag}={value}" for flag, value in flags.items() if value is not None]
            switches = {"overwrite": overwrite, "retry-failed": retry_failed, "quiet": not progress}
            command += [f"--{switch}" for switch, on in switches.items() if on]
            changes = dict([*flatten(overrides or {}), *flatten(keys)])
            command += ["--", str(_config_file(config, changes, output, inputs))]
            command += [assignment(key, value, inputs) for key, value in changes.items()]
            _execute(command, Display(progress), inputs)
        except BadInput:
            inputs.drop_new_logs()
            raise
        results = _load(output)
        inputs.drop_new_logs(unless_in=results.config)
    finally:
        inputs.close()
    if results.failed and results.trials.empty and not results.missing:
        raise Failed(f"every trial failed. The first: {results.failures['reason'].iloc[0]}")
    return results


def _selection(rerun: Mapping[str, object], inputs: Inputs) -> str:
    terms = (assignment(f"sweep.{key}", value, inputs) for key, value in flatten(rerun))
    return ",".join(term.removeprefix("sweep.") for term in terms)


def _config_file(
    config: object, overrides: Mapping[str, object], output: Path, inputs: Inputs
) -> Path:
    if isinstance(config, Mapping):
        return inputs.add_config(config_text(config, overrides, output.stem, inputs))
    if isinstance(config, str | os.PathLike):
        return Path(config).expanduser()
    raise BadInput(f"config must be a path or a dict, not a {type(config).__name__}")


def _in_python_words(message: str, inputs: Inputs) -> str:
    message = re.sub(r"--rerun (\S+=\S*[^\s.,;])", r'rerun="\1"', inputs.reword(message))
    for flag, keyword in _KEYWORDS.items():
        message = message.replace(flag, keyword)
    return message


def _execute(command: list[str], display: Display, inputs: Inputs) -> None:
    environment = _launch.environment()
    if display.draws_bar:
        environment["OSPO_PROGRESS_EVERY"] = _BAR_SECONDS

    def warn(message: str) -> None:
        display.erase()
        # Past Output.take, follow, _execute and run.
        warnings.warn(_in_python_words(message, inputs), RunWarning, stacklevel=6)

    said = Output(warn, display.show, display.relay)
    try:
        status = follow(command, environment, said)
    except KeyboardInterrupt:
        display.show("Stopped. The finished trials are kept, and the same call resumes.")
        raise KeyboardInterrupt from None
    finally:
        display.erase()
    message = "\n".join(said.error)
    if status == 0 or _SOME_FAILED.match(message) or message.startswith(_OUT_OF_TIME):
        return
    if not message:
        end = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
        raise Failed("\n".join([f"{command[0]} {end}", *said.latest]))
    kinds: dict[int, type[Error]] = {_BAD_INPUT: BadInput, _STOPPED: Stopped}
    raise kinds.get(status, Failed)(_in_python_words(message, inputs))


def _load(output: Path) -> "Results":
    import ospo_analysis  # with pandas and Matplotlib, which a live policy should not wait for

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ospo_analysis.IncompleteWarning)
        results = ospo_analysis.load(output)
    if results.missing or (results.failed and not results.trials.empty):
        first = (
            f". The first failure: {results.failures['reason'].iloc[0]}" if results.failed else ""
        )
        message = f"{output}: {results.progress}{first}"
        warnings.warn(message, ospo_analysis.IncompleteWarning, stacklevel=3)
    return results
