"""Obtaining datasets, against a server on loopback."""

import gzip
import hashlib
import io
import os
import shutil
import socket
import ssl
import stat
import subprocess
import threading
import zipfile
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from support import clustered_interactions, need, study

from itemfair import InputError
from itemfair._datasets import download
from itemfair._datasets.layouts import read_interactions
from itemfair._datasets.obtain import obtain
from itemfair._files.table import limits

# A connection that is left open would otherwise fail some later test, when it is collected.
pytestmark = pytest.mark.filterwarnings(
    "error::ResourceWarning", "error::pytest.PytestUnraisableExceptionWarning"
)
ROWS = clustered_interactions().to_csv(index=False).encode()


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


GOOD = archive({"../outside.txt": "x", "d/rows.csv": ROWS})
DIGEST = hashlib.sha256(GOOD).hexdigest()
OPENSSL_CONFIG = """
[req]
prompt = no
distinguished_name = name
[name]
commonName = test
[ca]
default_ca = own
[own]
database = issued
serial = serial
new_certs_dir = .
default_md = sha256
policy = policy
x509_extensions = extensions
[policy]
commonName = supplied
[extensions]
subjectAltName = IP:127.0.0.1
"""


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


@contextmanager
def serving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as httpd:
        if tls:
            httpd.socket = tls.wrap_socket(httpd.socket, server_side=True)
        httpd.asked, httpd.answers = [], {}
        httpd.base = f"{'https' if tls else 'http'}://127.0.0.1:{httpd.server_port}"
        httpd.entry = {"url": f"{httpd.base}/d.zip", "member": "d/rows.csv"}
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield httpd
        finally:
            httpd.shutdown()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr("time.sleep", lambda _: None)
    with serving() as httpd:
        yield httpd


@pytest.fixture
def tls_server(server, tmp_path_factory, monkeypatch):
    """Starts a server of the good file, whose own certificate ends in the given year."""
    need(shutil.which("openssl"), "openssl is not installed")
    folder = tmp_path_factory.mktemp("certificate")
    (folder / "openssl.cnf").write_text(OPENSSL_CONFIG)
    (folder / "issued").touch()

    def openssl(words):
        command = ["openssl", *words.split(), "-config", "openssl.cnf", "-batch"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)

    def start(year, trusted=True):
        openssl("req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out request")
        dates = f"-startdate 20000101000000Z -enddate {year}0101000000Z"
        openssl(f"ca -selfsign -keyfile key -in request -out certificate -create_serial {dates}")
        if trusted:
            monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(folder / "certificate"))
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(folder / "certificate", folder / "key")
        httpd = running.enter_context(serving(tls))
        httpd.answers["/d.zip"] = [GOOD]
        return httpd

    with ExitStack() as running:
        yield start


def files():
    return sorted(str(path) for path in Path().rglob("*") if path.is_file())


def test_a_download_is_retried_checked_and_kept(server):
    server.answers["/d.zip"] = [503, "break", GOOD]
    entry = server.entry | {"sha256": DIGEST}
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
def test_failed_downloads(server, answer, words, monkeypatch):
    if answer == "silence":
        monkeypatch.setattr(download, "TIMEOUT_SECONDS", 0.1)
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
        message = refusal(server.entry | {"url": url})
    assert "could not be reached" in message and "Connection refused" in message


def test_a_valid_certificate_is_accepted(tls_server):
    assert obtain("d", tls_server(2999).entry, None, False).read_bytes() == GOOD


@pytest.mark.parametrize(
    ("year", "trusted", "words"), [(2001, True, "has expired"), (2999, False, "cannot be verified")]
)
def test_a_bad_certificate_is_named_and_never_accepted(tls_server, year, trusted, words):
    secure = tls_server(year, trusted)
    message = refusal(secure.entry | {"sha256": DIGEST})
    assert f"The certificate of {secure.entry['url']} {words}" in message and not secure.asked


def test_a_later_address_serves_the_file_under_the_first_ones_name(server, tls_server):
    server.answers = {"/other.zip": [archive({"d/rows.csv": ROWS})], "/copy?raw=1": [GOOD]}
    later = [f"{server.base}/{name}" for name in ("absent.zip", "other.zip", "copy?raw=1", "x")]
    entry = server.entry | {"url": [tls_server(2001).entry["url"], *later], "sha256": DIGEST}
    assert obtain("d", entry, None, False).read_bytes() == GOOD
    assert files() == ["data/raw/d/d.zip"] and "/x" not in server.asked
    assert obtain("d", entry, None, offline=True).read_bytes() == GOOD


def test_each_address_that_failed_is_named_with_its_cause(server):
    atomic = archive({"d/rows.csv": b"user_id:token\titem_id:token\n1\t2\n"})
    server.answers["/copy.zip"] = [atomic]
    first, second = f"{server.base}/d.zip", f"{server.base}/copy.zip"
    with pytest.raises(InputError) as caught:
        obtain("d", server.entry | {"url": [first, second], "sha256": DIGEST}, None, False)
    assert f"{first} answered with HTTP 404" in str(caught.value)
    assert f"{second} does not have the expected SHA-256" in str(caught.value) and not files()


def test_the_config_takes_several_addresses_only_under_a_digest():
    def source(**entry):
        return study(datasets=["d"], dataset_catalogue={"d": entry}).source("d")

    both = ["https://127.0.0.1/d.zip", "https://127.0.0.1/copy.zip"]
    assert source(url=both, sha256=DIGEST).definition["url"] == both
    for url, words in ((both, "no `sha256`"), ([both[0], "d.zip"], "http"), ([], "url")):
        with pytest.raises(InputError, match=words):
            source(url=url)


def test_a_digest_without_an_address_is_no_error(server, write):
    path = write("data/raw/d/rows.csv", ROWS)
    assert obtain("d", {"member": "rows.csv", "sha256": DIGEST}, None, True).samefile(path)


@pytest.mark.parametrize("umask", [0o002, 0o027], ids=oct)
def test_a_downloads_mode_follows_the_umask(server, umask):
    server.answers["/d.zip"] = [GOOD]
    before = os.umask(umask)
    try:
        path = obtain("d", server.entry, None, False)
    finally:
        os.umask(before)
    assert stat.S_IMODE(path.stat().st_mode) == 0o666 & ~umask
    assert stat.S_IMODE(path.parent.stat().st_mode) == 0o777 & ~umask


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
