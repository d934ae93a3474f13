"""Debian 13's Wine, in a folder of its own. Debian 12's lacks functions that the packages call."""

from __future__ import annotations

import contextlib
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path

import fetch
from common import WORK, once, run

PACKAGES = ["wine64", "libwine", "libc6", "libunwind8", "liblzma5", "libgcc-s1", "libz-mingw-w64"]


def unpack(folder: Path) -> None:
    fetch.unpack_debs(fetch.apt_get(fetch.DEBIAN_13), PACKAGES, folder)
    libraries = folder / "usr" / "lib" / "x86_64-linux-gnu"
    # As libwine's install script would: Wine loads only DLLs with this mark from its own folder.
    zlib = bytearray((folder / "usr" / "x86_64-w64-mingw32" / "lib" / "zlib1.dll").read_bytes())
    zlib[64:96] = b"Wine builtin DLL".ljust(32, b"\0")
    (libraries / "wine" / "x86_64-windows" / "zlib1.dll").write_bytes(zlib)
    programs = folder / "usr" / "lib" / "wine"
    # Outside /usr, it looks for its data one folder deeper than they are.
    (folder / "usr" / "share" / "wine" / "wine").symlink_to(".")
    # In place of a script that looks for it in /usr.
    (programs / "wineserver64").replace(programs / "wineserver")
    for program in [programs / "wine64", programs / "wineserver"]:
        run("patchelf", "--set-interpreter", libraries / "ld-linux-x86-64.so.2", program)
        run("patchelf", "--force-rpath", "--set-rpath", libraries, program)


def path(folder: Path) -> str:
    """As a Windows program knows it."""
    return "Z:" + str(folder).replace("/", "\\")


def environment(temp: Path = WORK) -> dict[str, str]:
    """WINELOADER is the command that runs a Windows program."""
    programs = once("wine", PACKAGES, unpack) / "usr" / "lib" / "wine"
    return {
        "WINELOADER": str(programs / "wine64"),
        "WINESERVER": str(programs / "wineserver"),
        "WINEPREFIX": str(WORK / "wine-prefix"),
        "WINETEMP": path(temp),
        "WINETMP": path(temp),
        "WINEDEBUG": "-all",
        # Without the first two, Wine offers to download them. The third writes desktop menus.
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "LC_ALL": "C.UTF-8",
    }


def command(program: Path, folder: Path) -> list[str]:
    """Runs a program from a folder, with the status that Windows would give.

    Wine's own status is often 0 if the program ends while one of its threads lives.
    """
    relative = os.path.relpath(program, folder).replace("/", "\\")
    return [environment()["WINELOADER"], "cmd", "/c", relative]


@contextlib.contextmanager
def running() -> Iterator[None]:
    """Keeps this prefix's services up, as starting them takes longer than most plans."""
    variables = environment()
    Path(variables["WINEPREFIX"]).mkdir(exist_ok=True)

    def call(*command: str) -> None:
        # Not with our output, which the services would hold open.
        null = subprocess.DEVNULL
        subprocess.run(command, env=variables, stdin=null, stdout=null, stderr=null, check=True)

    call(variables["WINESERVER"], "--persistent")
    try:
        call(variables["WINELOADER"], "wineboot")
        # Its TMP and TEMP would win over those that a test sets.
        call(variables["WINELOADER"], "reg", "delete", r"HKCU\Environment", "/va", "/f")
        yield
    finally:
        call(variables["WINESERVER"], "--kill")
