"""Runs builds and servers, and measures their time and memory."""

import http.client
import os
import shutil
import socket
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
TALKWIKI = Path(os.environ.get("TALKWIKI", REPOSITORY / "target/release/talkwiki"))
TIMEOUT_SECONDS = 120


@dataclass
class Build:
    """A command to time, and its results so far. `{out}` in the command stands for the output folder."""

    command: Sequence[str | Path]
    environment: Mapping[str, str] = field(default_factory=dict)
    times: list[float] = field(default_factory=list)
    peak_mebibytes: list[float] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    @property
    def mebibytes(self) -> float:
        return statistics.median(self.peak_mebibytes)

    def run(self, out: Path) -> None:
        command = [str(word).replace("{out}", str(out)) for word in self.command]
        os.sync()
        started = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(
            command, stdout=quiet, stderr=quiet, env={**os.environ, **self.environment}
        )
        _, status, usage = os.wait4(process.pid, 0)
        self.times.append(time.perf_counter() - started)
        self.peak_mebibytes.append(usage.ru_maxrss / 1024)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"{' '.join(command)} failed")


def run_interleaved(builds: Mapping[str, Build], rounds: int, scratch: Path) -> None:
    """Runs each build `rounds` times and prints the medians. They alternate, since a machine's speed drifts.

    Outputs are deleted only at the end: ext4 is slow to create files just after it has freed many.
    """
    for number in range(rounds):
        for index, build in enumerate(builds.values()):
            build.run(scratch / f"{number}-{index}")
    shutil.rmtree(scratch)
    for name, build in builds.items():
        spread = f"{min(build.times):.3f} to {max(build.times):.3f}"
        print(f"  {name:24}{build.seconds:8.3f} s ({spread}){build.mebibytes:7.0f} MiB")


@dataclass
class Server:
    """A running server, and the time at which it was started."""

    process: subprocess.Popen[bytes]
    port: int
    started: float

    def wait_for(self, path: str, text: str) -> None:
        """Polls until the page at `path` holds `text`."""
        deadline = time.perf_counter() + TIMEOUT_SECONDS
        while time.perf_counter() < deadline:
            connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT_SECONDS)
            try:
                connection.request("GET", path)
                response = connection.getresponse()
                if response.status == 200 and text.encode() in response.read():
                    return
            except ConnectionError:
                pass
            finally:
                connection.close()
            time.sleep(0.002)
        raise SystemExit(f"{path} never showed {text!r}")

    def resident_mebibytes(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.process.pid)])) / 1024

    def peak_mebibytes(self) -> float:
        """The most memory that it has held. Only Linux tells this."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024


@contextmanager
def start_server(
    command: Sequence[str | Path], before_exec: Callable[[], None] | None = None
) -> Iterator[Server]:
    """Runs `command` with a free `--port` until the block ends."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    started = time.perf_counter()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        [*command, "--port", str(port)], stdout=quiet, stderr=quiet, preexec_fn=before_exec
    ) as process:
        try:
            yield Server(process, port, started)
        finally:
            process.terminate()
