"""Obtaining datasets, against a server on loopback."""

import gzip
import hashlib
import io
import socket
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from support import clustered_interactions

from itemfair import InputError
from itemfair._datasets import obtain as obtaining
from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.obtain import obtain
from itemfair._files.table import limits

ROWS = clustered_interactions().to_csv(index=False).encode()


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


GOOD = archive({"../outside.txt": "x", "d/rows.csv": ROWS})


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [404])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        if answer == "silence":
            threading.Event().wait(0.5)
        elif isinstance(answer, int):
            self.send_error(answer)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(GOOD if answer == "break" else answer)))
            self.end_headers()
            self.wfile.write(GOOD[:100] if answer == "break" else answer)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(obtaining, "TIMEOUT_SECONDS", 0.3)
    monkeypatch.setattr("time.sleep", lambda _: None)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        httpd.asked, httpd.answers = [], {}
        httpd.base = f"http://127.0.0.1:{httpd.server_port}"
        httpd.entry = {"url": f"{httpd.base}/d.zip", "member": "d/rows.csv"}
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield httpd
        httpd.shutdown()


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def test_a_download_is_retried_checked_and_kept(server):
    server.answers["/d.zip"] = [503, "break", GOOD]
    entry = server.entry | {"sha256": hashlib.sha256(GOOD).hexdigest()}
    path = obtain("d", entry, None, offline=False)
    assert len(read_interactions(path, entry).user.labels) == 90
    assert files() == ["data/raw/d/d.zip"]
    assert obtain("d", entry, None, offline=False) == path and len(server.asked) == 3


def test_the_order_of_places(server, write):
    server.answers["/m/d/rows.csv.gz"] = [gzip.compress(ROWS)]
    mirrored = write("mirror/d/rows.csv", ROWS)
    assert obtain("d", server.entry, "mirror", False).samefile(mirrored) and not server.asked
    fetched = obtain("d", server.entry, f"{server.base}/m/", False)
    assert fetched == Path("data/raw/d/rows.csv.gz") and "/d.zip" not in server.asked
    assert obtain("d", server.entry, "mirror", False) == fetched


def test_the_publisher_follows_a_mirror_that_lacks_the_file(server):
    server.answers["/d.zip"] = [GOOD]
    assert obtain("d", server.entry, f"{server.base}/m", False).read_bytes() == GOOD


def refusal(entry, offline=False):
    with pytest.raises(InputError) as caught:
        obtain("d", entry, None, offline)
    message = str(caught.value)
    assert entry["url"] in message and "data/raw/d/d.zip" in message and "`datasets`" in message
    assert len(message) < 500 and not files()
    return message


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (403, "HTTP 403"),
        (500, "HTTP 500"),
        ("silence", "did not answer"),
        ("break", "broke off"),
        (GOOD[:-30], "cut short"),
        (b"<!DOCTYPE html><title>Sign in</title>", "web page"),
        (archive({"other.csv": ROWS}), "does not hold rows.csv"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_failed_downloads(server, answer, words):
    server.answers["/d.zip"] = [answer]
    assert words in refusal(server.entry)


def test_a_wrong_digest(server):
    server.answers["/d.zip"] = [GOOD]
    assert "SHA-256" in refusal(server.entry | {"sha256": "0" * 64})


def test_a_member_past_the_size_limit(server, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 50_000)
    server.answers["/d.zip"] = [archive({"d/rows.csv": b"0" * 60_000})]
    assert "the limit" in refusal(server.entry)


def test_a_dead_host(server):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unheard.getsockname()[1]}/d.zip"
        assert "could not be reached" in refusal(server.entry | {"url": url})


def test_offline_asks_nobody(server):
    assert "`offline`" in refusal(server.entry, offline=True) and not server.asked


def test_the_workflow_says_it_once_and_a_download_causes_no_rerun(server, new_project):
    project = new_project
    project.configure(datasets=["d"], offline=False, dataset_catalogue={"d": server.entry})
    server.answers["/d.zip"] = [403, GOOD]
    target = "results/t/d/split/test.parquet"
    output = project.run(target, succeeds=False)
    assert output.count("HTTP 403") == 1 and "Traceback" not in output
    project.run(target)
    assert project.planned(target) == set()
