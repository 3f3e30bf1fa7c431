"""Starting the dashboard."""

import ipaddress
import os
import re
import runpy
import socket
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ringcode_dashboard.wording.flags import FLAGS
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import check_options, option
from ringcode_engine.base.errors import InputError, refuse
from ringcode_engine.base.forms import Flag, Passing, Typed, Whole
from ringcode_engine.base.messages import Named
from ringcode_engine.solvers.compiled import machine_code

FOLDER_VARIABLE, READ_ONLY_VARIABLE = "RINGCODE_RESULTS", "RINGCODE_READ_ONLY"
SCRIPT = Path(__file__).parent / "app" / "main.py"
SHARED_UPLOAD_MB = 1
LOCAL_NAMES = ("localhost", "*.localhost", "127.0.0.1", "::1")


@dataclass(frozen=True)
class ServerOptions:
    port: int | None = option(None, Whole(1, 65535), "Port", "By default 8501, or else the next free one.")
    address: str = option("127.0.0.1", Typed(example="HOST"), "Address", "0.0.0.0 lets other computers in, read-only.")
    read_only: bool = option(False, Flag(), "Read-only", "Start no sweep and write nothing, as behind a reverse proxy.")
    allow_host: Sequence[str] = option((), Typed(repeats=True), "Hosts", "The host name of a reverse proxy.")
    browser: bool = option(True, Flag(), "Browser", "The dashboard opens in a browser.")

    def __post_init__(self) -> None:
        check_options(self)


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
        Passing("a bare name, such as plans.example.org or *.example.org").complaint(Named("allow_host"), name)
        for name in named
        if not (name == "*" or re.fullmatch(r"(\*\.)?[\w.-]+|[0-9a-fA-F]*(:[0-9a-fA-F]*){2,7}", name))
    )
    return list(dict.fromkeys([*LOCAL_NAMES, address, *named])) if named or is_loopback(address) else []


def serve(folder: str, given: ServerOptions) -> None:
    """Run Streamlit in this process, so that signals reach it directly on every system."""
    address, port = given.address, given.port
    allowed = allowed_hosts(address, given.allow_host)
    try:
        family = socket.getaddrinfo(address, None)[0][0]
        socket.create_server((address, port or 0), family=family).close()
    except (OSError, UnicodeError) as error:
        fault = f"Cannot listen on {address}:{port or 8501} ({error}). Choose another "
        raise InputError.of(fault, Named("address"), " or ", Named("port"), ".") from None
    read_only = given.read_only or not is_loopback(address)
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ or "WAYLAND_DISPLAY" in os.environ
    # As flags, these win over a user's own Streamlit settings. The rest are in app/.streamlit/config.toml.
    flags = {
        "server.address": address,
        "server.port": port,
        "server.headless": not (given.browser and has_screen),
        "server.maxUploadSize": SHARED_UPLOAD_MB if read_only else caps.FILE_BYTES // 10**6,
        "browser.gatherUsageStats": False,
        # Without a name, Streamlit would ask an outside host for this machine's address.
        "browser.serverAddress": socket.gethostname() if address in ("0.0.0.0", "::") else address,
    }
    options = [f"--{name}={value}" for name, value in flags.items() if value is not None]
    options += [f"--server.allowedHosts={name}" for name in allowed]
    if read_only and allowed and not given.allow_host:
        fix = FLAGS.named("allow_host", "NAME")
        print(f"note: Only local names reach this dashboard. Behind a proxy, add {fix}.", file=sys.stderr)
    os.environ.update({FOLDER_VARIABLE: folder, READ_ONLY_VARIABLE: "1" if read_only else ""})
    machine_code.compile_ahead(machine_code.SEARCH)  # while the first charts are read, so that the Planner is ready
    sys.argv = ["streamlit", "run", str(SCRIPT), *options]
    runpy.run_module("streamlit", run_name="__main__")
