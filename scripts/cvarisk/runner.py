"""Runs a case. The program is a process of its own, so MPI never starts inside Python."""

import atexit
import contextlib
import functools
import itertools
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from cvarisk.case import CASE_FILE, CaseFiles, Mistake
from cvarisk.program import launch_environment, launch_words
from cvarisk.results import Results, load

_BAD_INPUT, _STOPPED, _UNCONVERGED = 2, 3, 4

# The heading and the rows of the program's progress, whose third column is error/target.
_PROGRESS = re.compile(r" *(?:time|\d+:\d\d:\d\d) +(\S+) +(\S+) .*")
_BAR = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining} {desc}"


class InputError(ValueError):
    """The case was refused, and nothing was sampled."""

    def __init__(self, mistakes: list[Mistake]) -> None:
        super().__init__(mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(mistake.message for mistake in self.mistakes)


class InputWarning(UserWarning):
    """The input was read as documented, but is probably a slip."""


class RunError(RuntimeError):
    """The program failed while running."""


class _Watcher:
    """Follows what the program says on standard error."""

    def __init__(self, files: CaseFiles, shows_progress: bool) -> None:
        self.errors: list[str] = []
        self._files = files
        self._shows_progress = shows_progress
        self._bar: Any = None

    def follow(self, process: "subprocess.Popen[str]") -> None:
        for line in process.stderr or ():
            self._take(line.rstrip())
        process.wait()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _take(self, line: str) -> None:
        kind, _, rest = line.partition(": ")
        if row := _PROGRESS.fullmatch(line):
            self._advance(row[1], row[2])
        elif kind == "warning":
            warnings.warn(self._files.locate(rest).message, InputWarning, stacklevel=5)
        elif kind == "note":
            print(f"note: {self._files.locate(rest).message}", file=sys.stderr)
        elif line:
            self.errors.append(line)

    def _advance(self, stage: str, ratio: str) -> None:
        if not self._shows_progress or stage == "estimator":
            return
        if self._bar is None:
            self._bar = _open_bar()
        is_judged = ratio != "-" and stage != "pilot"
        # The error falls with the root of the work.
        self._bar.n = 1 / max(float(ratio), 1) ** 2 if is_judged else 0
        self._bar.set_description_str(f"{stage}, error/target {ratio}" if is_judged else stage)


def _open_bar() -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a notebook without widgets, where text serves
        from tqdm.auto import tqdm
    return tqdm(total=1, bar_format=_BAR, leave=False, smoothing=0)


def _without_banners(lines: list[str]) -> list[str]:
    """mpirun adds its own paragraphs, between rules, to any status but 0."""
    text = re.sub(r"(?ms)^-{40,}$.*?^-{40,}$", "", "\n".join(lines))
    return [line for line in text.splitlines() if line] or lines


def _stop(process: "subprocess.Popen[str]") -> None:
    """Asks for a save. A second Ctrl-C asks for it at once."""
    try:
        process.send_signal(signal.SIGUSR1)
        process.communicate()
    except KeyboardInterrupt:
        process.terminate()
        process.communicate()


def _execute(words: list[str], scratch: Path, cwd: Path | None, watcher: _Watcher) -> int:
    process = subprocess.Popen(
        words,
        cwd=cwd,
        env=launch_environment(scratch),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    with process, contextlib.closing(watcher):
        try:
            watcher.follow(process)
        except BaseException:
            _stop(process)
            raise
    return process.returncode


@functools.cache
def _session_folder() -> str:
    folder = tempfile.mkdtemp(prefix="cvarisk-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _keep(checkpoint: Path) -> Path:
    """Moves it out of the temporary folder, to a free name in the current one."""
    for number in itertools.count(1):
        kept = Path.cwd() / f"{checkpoint.stem}{f'-{number}' if number > 1 else ''}.h5"
        if not kept.exists():
            break
    try:
        return Path(shutil.move(checkpoint, kept))
    except OSError:
        return checkpoint


def _how_to_resume(checkpoint: Path) -> str:
    return f"to go on, run again with output={str(checkpoint)!r}, resume=True"


def _options(seconds: Mapping[str, float | str | None], flags: Mapping[str, bool]) -> list[str]:
    times = (
        f"--{name}={time if isinstance(time, str) else f'{time:f}s'}"
        for name, time in seconds.items()
        if time is not None
    )
    return [*times, *(f"--{name}" for name, given in flags.items() if given)]


def _raise_if_failed(status: int, watcher: _Watcher, files: CaseFiles) -> None:
    if status == _BAD_INPUT:
        lines = (line for line in _without_banners(watcher.errors) if not line.startswith("Try '"))
        keywords = (re.sub(r"--(resume|force)\b", r"\1=True", line) for line in lines)
        raise InputError([files.locate(line) for line in keywords])
    if status not in (0, _STOPPED, _UNCONVERGED):
        raise RunError("\n".join([f"cvarisk ended with status {status}", *watcher.errors]))


def run(
    case: str | PathLike[str] | Mapping[str, Any],
    *,
    ranks: int = 1,
    set: Mapping[str, Any] | None = None,
    output: str | PathLike[str] | None = None,
    resume: bool = False,
    force: bool = False,
    strict: bool = False,
    max_time: float | str | None = None,
    progress: bool = True,
    launcher: Sequence[str] | None = None,
) -> Results:
    """Samples until every figure meets the tolerance, and gives the results.

    `case` is a case file, or a dict with its keys whose tables may be frames. `set` maps dotted
    keys to the values that override them. Without `output`, the results file lasts until Python
    ends, unless the run stops early: then it is moved to the current folder, to be resumed.

    Raises InputError, which names each row that is wrong, RunError or ProgramNotFoundError. Ctrl-C
    saves, and then raises KeyboardInterrupt. A run that ends short of the tolerance warns.
    """
    if resume and output is None:
        raise ValueError("resume=True needs output, the results file to go on from")
    words = [*launch_words(ranks, launcher), "run"]
    words += _options(
        {"progress": 0.2, "max-time": max_time},
        {"resume": resume, "force": force, "strict": strict},
    )
    case_file = Path(CASE_FILE if isinstance(case, Mapping) else case).expanduser()
    temporary = output is None
    if output is None:
        output = Path(tempfile.mkdtemp(dir=_session_folder()), f"{case_file.stem}.h5")
    path = Path(output).expanduser().absolute()

    with tempfile.TemporaryDirectory(prefix="cvarisk-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        files = CaseFiles(folder)
        if isinstance(case, Mapping):
            files.write_case(case)
        words += [f"--set={files.override(key, value)}" for key, value in (set or {}).items()]
        words += [f"--output={path}", "--", str(case_file)]
        watcher = _Watcher(files, progress)
        try:
            status = _execute(words, folder, folder if isinstance(case, Mapping) else None, watcher)
        except KeyboardInterrupt:
            if not path.exists():
                raise
            raise KeyboardInterrupt(_how_to_resume(_keep(path) if temporary else path)) from None
    _raise_if_failed(status, watcher, files)

    results = load(path)
    if status == _STOPPED:
        results = replace(results, path=_keep(path) if temporary else path)
        warnings.warn(f"the run stopped early; {_how_to_resume(results.path)}", stacklevel=2)
    elif status == _UNCONVERGED:
        warnings.warn(f"the run did not converge: {results.reason}", stacklevel=2)
    return results
