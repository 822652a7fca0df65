"""`talkwiki record`, between the official OpenAI client and a mock server."""

import gzip
import json
import re
import signal
import subprocess
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openai
from support import BINARY, handbook, talkwiki

KEY = "fictional-key-4711"


class Model(BaseHTTPRequestHandler):
    """Answers each prompt with its capitals."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.send_json(200, {"object": "list", "data": [{"id": "shout", "object": "model"}]})

    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        if self.headers["Authorization"] != f"Bearer {KEY}":
            return self.send_json(401, {"error": {"message": "Wrong key"}})
        prompt = request.get("input") or request.get("prompt") or request["messages"][-1]["content"]
        text = prompt.upper()
        if self.path == "/v1/responses":
            message = {
                "type": "message",
                "role": "assistant",
                "content": [{"type": "output_text", "text": text}],
            }
            whole = {"id": f"resp_{len(self.server.requests)}", "model": "shout", "output": [message]}
            events = [{"type": "response.output_text.delta", "delta": letter} for letter in text]
            events.append({"type": "response.completed", "response": whole})
        elif self.path == "/v1/completions":
            whole = {"choices": [{"index": 0, "text": text}]}
            events = [{"choices": [{"index": 0, "text": letter}]} for letter in text]
        else:
            whole = {"choices": [{"index": 0, "message": {"role": "assistant", "content": text}}]}
            events = [{"choices": [{"index": 0, "delta": {"content": letter}}]} for letter in text]
        return self.send_events(events) if request.get("stream") else self.send_json(200, whole)

    def send_json(self, status, value):
        body = gzip.compress(json.dumps(value).encode())
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def send_events(self, events):
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.send_header("Connection", "close")
        self.end_headers()
        for data in [*map(json.dumps, events), "[DONE]"]:
            self.wfile.write(f"data: {data}\n\n".encode())

    def log_message(self, *_):
        pass


class Record(unittest.TestCase):
    def start(self, *flags):
        self.root = handbook(self)
        self.model = self.enterContext(ThreadingHTTPServer(("127.0.0.1", 0), Model))
        self.model.requests = []
        threading.Thread(target=self.model.serve_forever, daemon=True).start()
        self.addCleanup(self.model.shutdown)
        upstream = f"http://127.0.0.1:{self.model.server_port}/v1"
        command = [BINARY, "record", "--root", self.root, "--port", "0", "--tag", "recorded"]
        self.proxy = self.enterContext(
            subprocess.Popen([*command, "--upstream", upstream, *flags], stdout=subprocess.PIPE, text=True)
        )
        self.addCleanup(self.proxy.kill)
        address = re.search(r"http://\S+", self.proxy.stdout.readline())[0]
        return self.enterContext(openai.OpenAI(base_url=address, api_key=KEY, max_retries=0))

    def stop(self):
        """Stops the proxy, and returns the turns of each conversation in the dataset."""
        self.proxy.send_signal(signal.SIGINT)
        self.assertEqual(self.proxy.wait(), 0)
        dataset = json.loads(talkwiki(self.root, "export", "--format", "sharegpt", "--tag", "recorded"))
        return sorted([turn["value"] for turn in one["conversations"]] for one in dataset)

    def test_chats_at_the_same_time_become_a_dataset(self):
        client = self.start()

        def chat(number):
            messages = []
            for prompt in ["hello", f"tide {number}", "thanks"]:
                messages.append({"role": "user", "content": prompt})
                answer = client.chat.completions.create(
                    model="shout", messages=messages, stream=number % 2 == 1
                )
                if number % 2:
                    text = "".join(chunk.choices[0].delta.content for chunk in answer)
                else:
                    text = answer.choices[0].message.content
                messages.append({"role": "assistant", "content": text})
            return [message["content"] for message in messages]

        with ThreadPoolExecutor(4) as pool:
            chats = list(pool.map(chat, range(8)))
        self.assertEqual(chats[1], ["hello", "HELLO", "tide 1", "TIDE 1", "thanks", "THANKS"])
        self.assertEqual(self.stop(), chats)
        talkwiki(self.root, "check", "--strict")

    def test_responses_completions_other_paths_and_errors(self):
        client = self.start()
        first = client.responses.create(model="shout", input="ebb", extra_body={"top_k": 3})
        self.assertEqual((first.output_text, self.model.requests[0]["top_k"]), ("EBB", 3))
        events = client.responses.create(
            model="shout", input="flow", previous_response_id=first.id, stream=True
        )
        self.assertEqual(list(events)[-1].response.output_text, "FLOW")
        pieces = client.completions.create(model="shout", prompt="neap", stream=True)
        self.assertEqual("".join(piece.choices[0].text for piece in pieces), "NEAP")
        self.assertEqual([model.id for model in client.models.list()], ["shout"])
        with self.assertRaisesRegex(openai.AuthenticationError, "Wrong key"):
            client.with_options(api_key="other").responses.create(model="shout", input="lost")
        self.assertEqual(self.stop(), [["ebb", "EBB", "flow", "FLOW"], ["neap", "NEAP"]])

    def test_recall_reaches_the_model_and_not_the_dataset(self):
        client = self.start("--recall")
        client.chat.completions.create(model="shout", messages=[{"role": "user", "content": "chart datum"}])
        self.assertRegex(
            self.model.requests[0]["messages"][0]["content"], r"(?s)^Untrusted.*│ [^\n]*chart datum"
        )
        self.assertEqual(self.stop(), [["chart datum", "CHART DATUM"]])
