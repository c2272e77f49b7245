"""A real nginx on loopback, with the `location` of the manual."""

import os
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from support.service import PATIENCE, eventually

MANUAL = Path(__file__).parents[2] / "docs/clients.md"
CONFIGURATION = """
daemon off;
pid nginx.pid;
{user}
worker_shutdown_timeout 100ms;
events {{}}
http {{
    access_log access.log;
    client_body_temp_path temp;
    proxy_temp_path temp;
    fastcgi_temp_path temp;
    uwsgi_temp_path temp;
    scgi_temp_path temp;
    server {{
        listen {address} http2;
        if (-f {folder}/502) {{ return 502; }}
        if (-f {folder}/503) {{ return 503; }}
        if (-f {folder}/504) {{ return 504; }}
        {location}
    }}
}}
"""


class Nginx:
    """It stands before `upstream`. While its folder has a file 502, 503 or 504, it answers that."""

    def __init__(self, folder, upstream, **directives):
        self._program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
        if self._program is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
        self.folder = folder
        with socket.create_server(("127.0.0.1", 0)) as free:
            self._port = free.getsockname()[1]
        self.address = f"127.0.0.1:{self._port}"
        [location] = re.findall(r"location / \{.*?\}", MANUAL.read_text("utf-8"), re.DOTALL)
        for name, value in {"grpc_pass": f"grpc://{upstream}", **directives}.items():
            location, count = re.subn(rf"{name} [^;]+;", f"{name} {value};", location)
            assert count == 1
        user = "user root;" if os.geteuid() == 0 else ""  # nobody else may enter the folder
        (folder / "nginx.conf").write_text(
            CONFIGURATION.format(user=user, address=self.address, folder=folder, location=location)
        )
        self.start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def start(self):
        command = [self._program, "-p", self.folder, "-c", "nginx.conf", "-e", "error.log"]
        self._process = subprocess.Popen(command, start_new_session=True)
        eventually(self._listens)

    def kill(self):
        if self._process.returncode is None:
            os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait(PATIENCE)

    def restart(self):
        self.kill()
        eventually(lambda: not self._accepts())
        self.start()

    def reload(self):
        self._process.send_signal(signal.SIGHUP)

    def answers(self, method):
        """The HTTP status of each call of a method that has ended."""
        log = (self.folder / "access.log").read_text()
        return [int(status) for status in re.findall(rf'/{method} HTTP/2.0" (\d+)', log)]

    def _listens(self):
        assert self._process.poll() is None, (self.folder / "error.log").read_text()
        return self._accepts()

    def _accepts(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self._port)) == 0
