"""docs/rewriting.md, as a reader follows it."""

import json
import subprocess

from pages import play
from support import ROOT, call

PAGE = ROOT / "docs/rewriting.md"


def test_the_page_can_be_followed_and_clangd_completes_members(tmp_path):
    play(PAGE, tmp_path)
    words = ["gcc", "-Ibuild", "-Ivnv/include", "-c", "list.c"]
    entry = {"directory": str(tmp_path), "file": "list.c", "arguments": words}
    (tmp_path / "build/compile_commands.json").write_text(json.dumps([entry]))

    def errors():
        report = call("clangd", "--check=list.c", "--check-lines=1", cwd=tmp_path).stderr
        return [line for line in report.splitlines() if line.startswith("E[")]

    assert errors() == []
    assert completions(tmp_path / "list.c", "n->") == {"key", "name", "next"}
    (tmp_path / ".clangd").unlink()
    assert errors()


def completions(path, after):
    text = path.read_text()
    lines = text[: text.index(after) + len(after)].split("\n")
    document = {"uri": path.as_uri(), "languageId": "c", "version": 1, "text": text}
    position = {"line": len(lines) - 1, "character": len(lines[-1])}
    messages = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
        {"method": "textDocument/didOpen", "params": {"textDocument": document}},
        {
            "id": 2,
            "method": "textDocument/completion",
            "params": {"textDocument": document, "position": position},
        },
    ]
    requests = b""
    for message in messages:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        requests += b"Content-Length: %d\r\n\r\n%s" % (len(body), body)
    done = subprocess.run(["clangd", "--sync"], input=requests, capture_output=True, timeout=60)
    bodies = [part.partition(b"\r\n\r\n")[2] for part in done.stdout.split(b"Content-Length")[1:]]
    reply = next(reply for reply in map(json.loads, bodies) if reply.get("id") == 2)
    return {item["insertText"] for item in reply["result"]["items"]}
