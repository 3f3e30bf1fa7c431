"""Starting the dashboard."""

import ipaddress
import os
import re
import runpy
import socket
import sys
from collections.abc import Sequence
from pathlib import Path

from ringcode_engine.base import caps
from ringcode_engine.base.errors import InputError, refuse, shown
from ringcode_engine.base.forms import Whole

FOLDER_VARIABLE, READ_ONLY_VARIABLE = "RINGCODE_RESULTS", "RINGCODE_READ_ONLY"
SCRIPT = Path(__file__).parent / "app" / "main.py"
SHARED_UPLOAD_MB = 1
LOCAL_NAMES = ("localhost", "*.localhost", "127.0.0.1", "::1")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def allowed_hosts(address: str, named: Sequence[str]) -> list[str]:
    """The names that a browser may use for this server. An empty list allows any.

    Loopback alone is no protection, since a web page can point its own domain's name at it.
    """
    refuse(
        f"--allow-host is {shown(name)}, but must be a bare name, such as plans.example.org or *.example.org."
        for name in named
        if not (name == "*" or re.fullmatch(r"(\*\.)?[\w.-]+|[0-9a-fA-F]*(:[0-9a-fA-F]*){2,7}", name))
    )
    return list(dict.fromkeys([*LOCAL_NAMES, address, *named])) if named or is_loopback(address) else []


def serve(
    folder: str, address: str, port: int | None, browser: bool, read_only: bool, hosts: Sequence[str] = ()
) -> None:
    """Run Streamlit in this process, so that signals reach it directly on every system."""
    allowed = allowed_hosts(address, hosts)
    refuse([] if port is None else Whole(1, 65535).problems("--port", port))
    try:
        family = socket.getaddrinfo(address, None)[0][0]
        socket.create_server((address, port or 0), family=family).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Cannot listen on {address}:{port or 8501} ({error}). Choose another --address or --port."
        ) from None
    read_only = read_only or not is_loopback(address)
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    # As flags, these win over a user's own Streamlit settings. The rest are in app/.streamlit/config.toml.
    flags = {
        "server.address": address,
        "server.port": port,
        "server.headless": not (browser and has_screen),
        "server.maxUploadSize": SHARED_UPLOAD_MB if read_only else caps.FILE_BYTES // 10**6,
        "browser.gatherUsageStats": False,
        # Without a name, Streamlit would ask an outside host for this machine's address.
        "browser.serverAddress": socket.gethostname() if address in ("0.0.0.0", "::") else address,
    }
    options = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    options += [f"--server.allowedHosts={name}" for name in allowed]
    if read_only and allowed and not hosts:
        print("note: Only local names reach this dashboard. Behind a proxy, add --allow-host NAME.", file=sys.stderr)
    os.environ.update({FOLDER_VARIABLE: folder, READ_ONLY_VARIABLE: "1" if read_only else ""})
    sys.argv = ["streamlit", "run", str(SCRIPT), *options]
    runpy.run_module("streamlit", run_name="__main__")
