"""Times the first token of a streamed answer, with and without `talkwiki record` on its way."""

import http.client
import json
import re
import shutil
import statistics
import subprocess
import threading
import time
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from measure import REPOSITORY, TALKWIKI

TURNS_PER_ROUND = 40
# The time between two prompts, in which the last answer is written to the wiki.
PAUSE_SECONDS = 0.05
ANSWER = "The tide turns at six. " * 40


class Model(BaseHTTPRequestHandler):
    """Streams an answer at once."""

    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(200)
        self.send_header("Transfer-Encoding", "chunked")
        self.end_headers()
        event = json.dumps({"choices": [{"delta": {"content": ANSWER}}]})
        for chunk in [f"data: {event}\n\n", "data: [DONE]\n\n", ""]:
            self.wfile.write(f"{len(chunk):x}\r\n{chunk}\r\n".encode())

    def log_message(self, format: str, *arguments: object) -> None:
        pass


def start_proxy(stack: ExitStack, root: Path, upstream_port: int, flags: list[str]) -> int:
    """Records into a copy of the example wiki at `root` until `stack` closes. Returns the port."""
    shutil.copytree(REPOSITORY / "examples/handbook", root)
    upstream = f"http://127.0.0.1:{upstream_port}/v1"
    command = [str(TALKWIKI), "record", "--root", str(root), "--port", "0", "--upstream", upstream, *flags]
    process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
    stack.callback(process.terminate)
    port = process.stdout and re.search(r":(\d+)/v1", process.stdout.readline())
    if not port:
        raise SystemExit("`talkwiki record` did not start")
    return int(port[1])


def time_first_token(connection: http.client.HTTPConnection, body: bytes) -> float:
    """The milliseconds from sending a request to the first line of its answer."""
    started = time.perf_counter()
    connection.request("POST", "/v1/chat/completions", body)
    response = connection.getresponse()
    line = response.readline()
    elapsed = time.perf_counter() - started
    if ANSWER.encode() not in line or b"[DONE]" not in response.read():
        raise SystemExit(f"The answer was {line!r}")
    return elapsed * 1000


def record(scratch: Path, rounds: int) -> None:
    """What `record` adds to the first token, in a chat that grows, and with `--recall`."""
    print(f"First token, in {rounds} chats of {TURNS_PER_ROUND} turns")
    with ExitStack() as stack:
        model = stack.enter_context(ThreadingHTTPServer(("127.0.0.1", 0), Model))
        threading.Thread(target=model.serve_forever, daemon=True).start()
        stack.callback(model.shutdown)
        ports = {"Direct": model.server_port}
        for flags in [[], ["--recall"], ["--recall", "--private"]]:
            root = scratch / f"record-{len(flags)}"
            ports[" ".join(["record", *flags])] = start_proxy(stack, root, model.server_port, flags)
        connections = {name: http.client.HTTPConnection("127.0.0.1", port) for name, port in ports.items()}
        times: dict[str, list[float]] = {name: [] for name in ports}
        for chat in range(rounds):
            messages = []
            for turn in range(TURNS_PER_ROUND):
                messages.append({"role": "user", "content": f"How long do we keep backup {chat}.{turn}?"})
                body = json.dumps({"messages": messages, "stream": True}).encode()
                for name, connection in connections.items():
                    time.sleep(PAUSE_SECONDS)
                    times[name].append(time_first_token(connection, body))
                messages.append({"role": "assistant", "content": ANSWER})
    for name, values in times.items():
        median, slow = statistics.median(values), statistics.quantiles(values, n=20)[-1]
        added = median - statistics.median(times["Direct"])
        print(f"  {name:28}median {median:6.2f} ms ({added:+.2f}), 95th percentile {slow:6.2f} ms")
