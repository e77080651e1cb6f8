"""The server that the launcher starts, with no browser."""

import re
import socket
import sys
import time
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, Request, build_opener

import psutil
import pytest

from gasrisk.cli import main
from tests.workbench.server import server

pytestmark = pytest.mark.slow


@pytest.fixture
def root(tmp_path):
    assert main(["init", str(tmp_path / "Мои данные")]) == 0
    return tmp_path / "Мои данные"


@pytest.fixture
def address(root):
    (launcher,) = root.glob("workbench.*")
    with server(*["cmd", "/c"] * (sys.platform == "win32"), launcher) as address:
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]{32}/", address)
        yield address


def fetch(address, data=None, **headers):
    with build_opener(ProxyHandler({})).open(Request(address, data, headers), timeout=300) as page:
        return page.read().decode()


@pytest.mark.windows
def test_the_launcher_takes_a_file_to_a_report(address, root):
    head = '--x\r\nContent-Disposition: form-data; name="files"; filename="Трубы.csv"\r\n\r\n'
    body = f"{head}diameter_mm,length_m\n100,2500\n\r\n--x--\r\n".encode()
    fetch(f"{address}files/add", body, **{"Content-Type": "multipart/form-data; boundary=x"})
    assert (root / "data/raw/inventory/Трубы.csv").is_file()
    assert "2.5 km of pipe" in fetch(f"{address}reading")
    page = fetch(f"{address}run", b"")
    while 'id="progress"' in page:
        time.sleep(1)
        page = fetch(f"{address}run")
    assert "Is the risk tolerable?" in page
    assert "Трубы.csv" in fetch(f"{address}reports/report.html")


@pytest.mark.skipif(sys.platform != "linux", reason="lists the process's sockets")
def test_it_serves_this_computer_alone_and_refuses_a_large_upload_at_once(address):
    place = urlsplit(address)
    listening = [
        each.laddr.ip
        for child in psutil.Process().children()
        if child.status() != psutil.STATUS_ZOMBIE
        for each in child.net_connections()
        if each.laddr and each.laddr.port == place.port
    ]
    assert listening == ["127.0.0.1"]
    with socket.create_connection((place.hostname, place.port), timeout=60) as connection:
        head = f"POST {place.path}files/add HTTP/1.1\r\nHost: {place.netloc}\r\n"
        connection.sendall(f"{head}Content-Length: {3 * 10**9}\r\n\r\n".encode())
        assert b" 413 " in connection.recv(100)
