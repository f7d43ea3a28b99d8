"""Who gets in. Every request goes to the server that the test started, on loopback."""

import http.client
import os
import signal
import sys
from contextlib import closing
from urllib.parse import urlsplit

import psutil
import pytest

from desuite.apps.trimloss.page.limits import MOST_BYTES

PATHS = ["", "static/main.js", "setup", "state", "download/machine.toml", "run-sheet", "stop"]


def send(server, path, method="GET", body=None, token=None, **headers):
    prefix = urlsplit(server.address).path if token is None else token
    with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        connection.request(method, prefix + path, body, named)
        response = connection.getresponse()
        response.text = response.read().decode()
        return response


def revision(server):
    return int(send(server, "state").text.split('"revision": ')[1].split(",")[0])


def test_it_listens_on_loopback_only(server):
    assert send(server, "").status == 200
    connections = psutil.Process(server.process.pid).net_connections()
    listening = [each.laddr for each in connections if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize("path", PATHS)
def test_every_request_needs_the_token(server, path):
    own = urlsplit(server.address).path
    assert len(own) > 30
    for token in ("/", f"{own[:-2]}/", f"{own[:-1]}x/", f"/x{own}", "/%C3%A9/"):
        response = send(server, path, "POST" if path == "stop" else "GET", token=token)
        assert response.status == 403
        assert own.strip("/") not in response.text


@pytest.mark.parametrize("host", ["mill.example", "mill.example:{}", "127.0.0.1", "127.0.0.1:{}0"])
def test_a_foreign_host_is_refused(server, host):
    assert send(server, "state", Host=host.format(server.port)).status == 403
    assert send(server, "state", Host=f"localhost:{server.port}").status == 200


@pytest.mark.parametrize("origin", ["http://mill.example", "null", "http://127.0.0.1", "{}0"])
def test_a_foreign_origin_is_refused_and_changes_nothing(server, origin):
    before = revision(server)
    path = f"change?name=open_sample&revision={before}"
    assert send(server, path, "POST", "{}", Origin=origin.format(server.origin)).status == 403
    assert revision(server) == before
    assert send(server, path, "POST", "{}", Origin=server.origin).status == 200
    assert revision(server) == before + 1


def test_too_large_a_request_is_refused_before_it_is_sent(server):
    assert send(server, "upload", "POST", Content_Length=str(MOST_BYTES + 1)).status == 413
    assert send(server, "upload", "POST", Transfer_Encoding="chunked").status == 411


def test_too_long_a_search_is_refused(server):
    body = '{"goal": "plan", "seconds": 601}'
    assert "from 1 to 600" in send(server, f"start?revision={revision(server)}", "POST", body).text


@pytest.mark.parametrize("token", [None, "/"])
def test_every_answer_carries_the_policy(server, token):
    policy = send(server, "", token=token).headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_no_path_comes_from_the_browser(server):
    for path in ("static/../routes.py", "static/..%2Froutes.py", "download/page.json"):
        assert send(server, path).status == 404
    path = f"upload?kind=orders&name=../beside.csv&revision={revision(server)}"
    assert '"name": "../beside.csv"' in send(server, path, "POST", "Width,Qty\n5,1\n").text
    assert list(server.folder.parent.rglob("beside.csv")) == []


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("nothing", "{}"),
        ("open_sample", "not JSON"),
        ("set_cell", '{"row": 999, "column": 0, "text": ""}'),
        ("set_cell", '{"row": 0, "column": 0, "text": 5}'),
        ("set_field", '{"name": "stock_file", "text": "x.csv"}'),
    ],
)
def test_a_malformed_change_is_refused_and_saves_nothing(server, name, body):
    send(server, f"change?name=open_sample&revision={revision(server)}", "POST", "{}")
    before = revision(server)
    assert send(server, f"change?name={name}&revision={before}", "POST", body).status == 400
    assert revision(server) == before


def test_a_port_or_a_folder_that_is_in_use_is_refused(server, cli, tmp_path):
    busy = cli("trimloss", "serve", "--port", server.port, "--folder", tmp_path, "--no-browser")
    assert (busy.status, busy.out) == (2, "")
    assert f"port {server.port}" in busy.err
    busy = cli("trimloss", "serve", "--folder", server.folder, "--no-browser")
    assert (busy.status, busy.out) == (2, "")
    assert "another trimloss serve has this folder open" in busy.err


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a POSIX signal and echo")
def test_it_opens_the_browser_with_a_new_token_and_ends_at_ctrl_c(server, serve, tmp_path):
    second = serve(tmp_path, env=os.environ | {"BROWSER": "echo"})
    assert second.process.stdout.readline().strip() == second.address
    assert urlsplit(second.address).path != urlsplit(server.address).path
    assert send(second, "state").status == 200
    children = psutil.Process(second.process.pid).children()
    second.process.send_signal(signal.SIGINT)
    assert second.process.wait() == 0
    assert psutil.wait_procs(children, timeout=60)[1] == []
