"""Runs the program that the package carries. docs/protocol.md describes the exchange."""

import contextlib
import json
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from ._errors import MespError

Event = dict[str, Any]
Progress = bool | Callable[[Mapping[str, Any]], object]

_FOLDER = Path(__file__).parent / "bin"
_SUFFIX = ".exe" if sys.platform == "win32" else ""
_POLL_SECONDS = 0.1
_QUIET_SECONDS = 2  # a run that is over sooner shows no progress
_EXIT_SECONDS = 3  # the program ends within one after its input does


@dataclass(frozen=True)
class Build:
    """The program inside the package. `openblas` and `ipopt` are None where it has none."""

    version: str
    kernels: str
    openblas: str | None
    ipopt: str | None
    program: Path


_builds: list[Build] = []


def version() -> Build:
    """Says which program is in use: on OpenBLAS if that can be loaded, or else in pure Go."""
    if not _builds:
        _builds.append(_find_build())
    return _builds[0]


def _find_build() -> Build:
    failure = ""
    for name in ("mesp-ipopt", "mesp-ipopt-pure"):
        program = _FOLDER / (name + _SUFFIX)
        try:
            run = subprocess.run([program, "version", "--json"], capture_output=True, check=True,
                                 stdin=subprocess.DEVNULL)
        except (OSError, subprocess.CalledProcessError) as error:
            failure = failure or str(error)
            continue
        found = json.loads(run.stdout)
        kernels = "OpenBLAS" if found["blas_library"] else "pure Go"
        return Build(found["version"], kernels, found["openblas"], found["ipopt"], program)
    raise MespError(f"the program in the package does not start; install it again ({failure})")


@dataclass
class Transcript:
    """What the program has said so far. A thread fills it, so that Ctrl-C can lose no part."""

    progress: Event | None = None
    reply: Event | None = None
    error: Event | None = None
    messages: list[Event] = field(default_factory=list)
    interrupted: bool = False
    ended: threading.Event = field(default_factory=threading.Event)

    def read(self, stream: IO[bytes]) -> None:
        try:
            for line in stream:
                self._add(line)
        finally:
            self.ended.set()

    def _add(self, line: bytes) -> None:
        try:
            event = json.loads(line)
            kind = event["event"]
        except (ValueError, TypeError, KeyError):  # a library has written it
            kind = "log"
            event = {"event": kind, "message": line.decode(errors="replace").rstrip()}
        if kind == "progress":
            self.progress = event
        elif kind == "result":
            self.reply = event
        elif kind == "error":
            self.error = event
        elif "message" in event:
            self.messages.append(event)


def run(request: Iterable[bytes | memoryview], progress: Progress) -> Transcript:
    """Sends a request, and waits for the program to end. The first Ctrl-C asks it to stop."""
    transcript = Transcript()
    # In a session of its own, the program gets no Ctrl-C but the one that is passed on.
    process = subprocess.Popen(
        [version().program, "call"], start_new_session=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
    )
    assert process.stdin and process.stdout
    display = _Display(progress)
    try:
        threading.Thread(target=transcript.read, args=[process.stdout], daemon=True).start()
        _send(process.stdin, request)
        try:
            display.follow(transcript)
        except KeyboardInterrupt:
            transcript.interrupted = True
            _send(process.stdin, [b"stop\n"])
            display.follow(transcript)
    finally:
        _end(process, transcript)
        display.clear()
    if transcript.reply is None and transcript.error is None and not transcript.interrupted:
        said = "".join(f"\n{event['message']}" for event in transcript.messages[:20])
        raise MespError(f"the program ended with status {process.returncode}, and no result{said}")
    return transcript


def _send(pipe: IO[bytes], parts: Iterable[bytes | memoryview]) -> None:
    with contextlib.suppress(BrokenPipeError):  # the program has ended, and has said why
        for part in parts:
            pipe.write(part)
        pipe.flush()


def _end(process: "subprocess.Popen[bytes]", transcript: Transcript) -> None:
    assert process.stdin and process.stdout
    try:
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            process.stdin.close()
            process.wait(_EXIT_SECONDS)
    finally:
        process.kill()
        process.wait()
        if transcript.ended.wait(_EXIT_SECONDS):
            process.stdout.close()


class _Display:
    """Shows progress on standard error, or hands it to the caller's function."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.shown: Event | None = None
        self.width = 0

    def follow(self, transcript: Transcript) -> None:
        ended = False
        while not ended:
            ended = transcript.ended.wait(_POLL_SECONDS)
            event = transcript.progress
            if event is not None and event is not self.shown:
                self.shown = event
                self.show(event)

    def show(self, event: Event) -> None:
        if callable(self.progress):
            self.progress(event)
        elif self.progress and event["seconds"] >= _QUIET_SECONDS:
            line = f"mesp: {event['stage']}, {event['seconds']:.0f} s"
            for name in ("s", "done", "total", "nodes", "lower_bound", "upper_bound"):
                if event.get(name) is not None:
                    line += f", {name} {event[name]:.9g}"
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)
            self.width = len(line)

    def clear(self) -> None:
        if self.width:
            print("\r" + " " * self.width + "\r", end="", file=sys.stderr, flush=True)
