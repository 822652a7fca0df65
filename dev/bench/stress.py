"""The parts of the benchmark in which talkwiki runs alone, on large or hostile input."""

import gzip
import os
import re
import resource
import shutil
import subprocess
import threading
import time
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection
from http.server import ThreadingHTTPServer
from pathlib import Path

import stress_inputs
from make_wiki import write
from measure import TALKWIKI, start_server
from recording import Model
from stress_repositories import REPOSITORIES

MAX_ADDRESS_BYTES = 3 << 30
MAX_CPU_SECONDS = 120


@dataclass
class Measurement:
    seconds: float
    mebibytes: float
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s{self.mebibytes:6.0f} MiB"


def set_resource_limits() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MAX_ADDRESS_BYTES, MAX_ADDRESS_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MAX_CPU_SECONDS, MAX_CPU_SECONDS))


def run_with_limits(root: Path, *arguments: str | Path) -> Measurement:
    """Runs talkwiki. GNU time measures its peak memory, since a child of Python starts at Python's size."""
    command = ["time", "--format=%M", TALKWIKI, *arguments, "--root", root]
    os.sync()
    started = time.perf_counter()
    run = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, preexec_fn=set_resource_limits
    )
    seconds, output = time.perf_counter() - started, run.stdout.decode()
    if run.returncode not in (0, 1):
        raise SystemExit(f"{root.name} ended with {run.returncode}:\n{output[-2000:]}")
    return Measurement(seconds, int(output.split()[-1]) / 1024, output)


def measure_build(root: Path, files: stress_inputs.Files) -> Measurement:
    return measure_repository(root, {f"pages/{name}": text for name, text in files.items()})


def measure_repository(root: Path, files: stress_inputs.Files) -> Measurement:
    for name, text in files.items():
        write(root / name, text)
    return run_with_limits(root, "build")


def measure_import(root: Path, pieces: Iterable[str]) -> Measurement:
    (root / "pages").mkdir(parents=True)
    with (root / "export.json").open("w") as file:
        file.writelines(pieces)
    measurement = run_with_limits(root, "import", root / "export.json", "--public")
    (root / "export.json").unlink()
    return measurement


def measure_uploads(root: Path) -> str:
    """Uploads images that are never saved, and then one that is too large."""
    write(root / "pages/a.md", "A")
    with start_server(
        ["env", "TALKWIKI_AUTHOR=ann", TALKWIKI, "serve", "--edit", "--root", root], set_resource_limits
    ) as server:
        server.wait_for("/a", "<h1")
        statuses = []
        for number, mebibytes in enumerate([8] * 256 + [11]):
            with closing(HTTPConnection("127.0.0.1", server.port)) as connection:
                image = b"\x89PNG%d" % number + bytes(mebibytes << 20)
                connection.request("POST", "/_talkwiki/upload?page=a&text=a.png", image)
                statuses.append(connection.getresponse().status)
        if statuses != [200] * 256 + [413]:
            raise SystemExit(f"the uploads were answered with {sorted(set(statuses))}")
        return str(Measurement(time.perf_counter() - server.started, server.peak_mebibytes(), ""))


def measure_recording(root: Path) -> str:
    """Sends `record` requests that are too large to record, also once unpacked, and too large to pass on."""

    def chat(mebibytes: int) -> bytes:
        return b'{"messages": [{"role": "user", "content": "%b"}]}' % (b"word" * (mebibytes << 18))

    write(root / "pages/a.md", "A")
    with ThreadingHTTPServer(("127.0.0.1", 0), Model) as model:
        threading.Thread(target=model.serve_forever, daemon=True).start()
        upstream = f"http://127.0.0.1:{model.server_port}/v1"
        command: list[str | Path] = [TALKWIKI, "record", "--recall", "--upstream", upstream, "--root", root]
        with start_server(command, set_resource_limits) as server:

            def send(body: bytes, encoding: str = "identity") -> int | None:
                with closing(HTTPConnection("127.0.0.1", server.port)) as connection, suppress(OSError):
                    connection.request("POST", "/v1/chat/completions", body, {"Content-Encoding": encoding})
                    response = connection.getresponse()
                    response.read()
                    return response.status
                return None

            while send(chat(0)) is None and server.process.poll() is None:
                time.sleep(0.01)
            statuses = [send(chat(60)), send(chat(500)), send(gzip.compress(chat(1000), 1), "gzip")]
            if statuses != [200] * 3 or send(chat(1100)) == 200 or send(chat(0)) != 200:
                raise SystemExit(f"`record` answered {statuses}, or took more than its limit, or ended")
            measurement = Measurement(time.perf_counter() - server.started, server.peak_mebibytes(), "")
        model.shutdown()
    return str(measurement)


def linear(scratch: Path, _rounds: int) -> None:
    """Builds each awkward input at two sizes, to show that time grows in step with size."""
    print("A quarter of the size, then the whole")

    def show(name: str, size: int, small: Measurement, large: Measurement) -> None:
        print(f"  {size:6} {name:24}{small}{large}  {large.seconds / small.seconds:.1f} times")

    for name, (make_files, size) in stress_inputs.LINEAR.items():
        show(name, size, *(measure_build(scratch / f"{name} {n}", make_files(n)) for n in [size // 4, size]))
    chains = {scratch / f"chain {n}": stress_inputs.chatgpt(0, n, "Some words.") for n in [2500, 10_000]}
    show("messages, imported", 10_000, *(measure_import(root, [text]) for root, text in chains.items()))
    show("messages, built", 10_000, *(run_with_limits(root, "build") for root in chains))


def limits(scratch: Path, _rounds: int) -> None:
    """Checks that each input past a limit gets a diagnostic, in bounded time and memory."""
    print(f"Past a limit, with {MAX_ADDRESS_BYTES >> 30} GiB of address space and {MAX_CPU_SECONDS} s of CPU")

    def show(name: str, measurement: Measurement) -> None:
        messages = re.sub(r".*host-limit.*", "", measurement.output)
        diagnostic = re.search(r"(\]|, line \d+): (.*(limit|too deeply|itself|circle|may).*)", messages)
        if diagnostic is None:
            raise SystemExit(f"{name} got no diagnostic that names its limit")
        print(f"  {name:28}{measurement}  {diagnostic[2][:110]}")

    for name, make_files in stress_inputs.PAST_A_LIMIT.items():
        show(name, measure_build(scratch / name, make_files()))
    print(f"  {'Uploads of 2 GiB':28}{measure_uploads(scratch / 'uploads')}")
    pieces = ['[{"mapping": {}, "title": "', *["word " * (1 << 20)] * 120, '"}]']
    show("A conversation of 600 MiB", measure_import(scratch / "huge", pieces))
    pieces = ['{"log": {"version": "1.2", "entries": [{"comment": "', *pieces[1:-1], '"}]}}']
    show("A HAR file of 600 MiB", measure_import(scratch / "har", pieces))
    print(f"  {'Chats of up to 1.1 GiB':28}{measure_recording(scratch / 'record')}")

    print("Other tools' repositories, with the same caps")
    for number, (name, make_files) in enumerate(REPOSITORIES.items()):
        measurement = measure_repository(scratch / f"repository-{number}", make_files())
        problem = re.search(r"^(error|warning).*", measurement.output, re.MULTILINE)
        print(f"  {name:32}{measurement}  {problem[0][:110] if problem else 'It is built.'}")


def importing(scratch: Path, _rounds: int) -> None:
    """Imports large generated ChatGPT exports."""
    print("Importing a ChatGPT export")
    for megabytes in [250, 1000]:
        measurement = measure_import(scratch / "import", stress_inputs.export(megabytes * 1_000_000))
        pages = len(list((scratch / "import/pages/conversations").iterdir()))
        print(f"  {megabytes:5} MB, {pages:6} conversations{measurement}")
        shutil.rmtree(scratch / "import")
