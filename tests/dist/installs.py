"""Each package in target/dist, installed as a user would, in a folder with a Devanagari name."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import linux
import wine
from common import DIST, ROOT, only, run

HOME = "वायु योजना"
SHARED = ROOT.parent / "shared"


class Install(unittest.TestCase):
    """Subclasses set `command` in `install`. The program runs in `home`."""

    @classmethod
    def setUpClass(cls):
        cls.root = Path(tempfile.mkdtemp(prefix="airsite-dist-"))
        cls.addClassCleanup(shutil.rmtree, cls.root)
        cls.home = cls.root / HOME
        for name in ["temp", "foreign"]:
            (cls.home / name).mkdir(parents=True)
        # As OSGeo4W or conda leaves them: set, and to another installation's files.
        for name in ["proj.db", "gdal_x.so", "gdal_x.dll", "libexpat.so.1"]:
            (cls.home / "foreign" / name).write_text("another installation's")
        foreign = ["PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"]
        cls.variables = {name: "foreign" for name in foreign}
        # No test may reach the publishers, and this is refused as a mirror.
        cls.variables |= {"AIRSITE_MIRROR": "none", "NO_PROXY": "*", "TMPDIR": "temp"}
        cls.install()

    @classmethod
    def unpack(cls, pattern):
        shutil.unpack_archive(only(DIST, pattern), cls.home / "program")

    def copy_shared(self, folder):
        copy = shutil.copytree(SHARED / folder, self.home / folder, copy_function=shutil.copyfile)
        run("chmod", "-R", "u+w", copy)
        return copy

    def airsite(self, *arguments, status=0, **variables):
        done = subprocess.run(
            [*self.command, *arguments],
            cwd=self.home,
            env={**self.variables, **variables},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr


class InChroot(Install):
    """With nothing but the C library and the three that every Linux has beside it."""

    @classmethod
    def install(cls):
        cls.unpack("airsite-*-linux-x86_64.tar.gz")
        for name in linux.SYSTEM_LIBRARIES:
            folder = cls.root / ("lib64" if name.startswith("ld-") else "lib/x86_64-linux-gnu")
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(Path("/lib/x86_64-linux-gnu") / name, folder)
        (cls.root / "proc").mkdir()
        program = "/" / only(cls.home, "program/*/airsite").relative_to(cls.root)
        as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
        chroot = [f"--root={cls.root}", f"--wd=/{HOME}", "--pid", "--fork", "--mount-proc"]
        cls.command = [shutil.which("unshare"), *as_root, *chroot, program]
        cls.variables["LD_LIBRARY_PATH"] = "foreign"


class InVenv(Install):
    @classmethod
    def install(cls):
        run(sys.executable, "-m", "venv", cls.home / "venv")
        scripts = cls.home / "venv" / "bin"
        run(scripts / "python", "-m", "pip", "install", "--no-index", only(DIST, "*linux*.whl"))
        cls.command = [scripts / "airsite"]


class UnderWine(Install):
    @classmethod
    def install(cls):
        cls.unpack_for_windows()
        del cls.variables["TMPDIR"]  # Debian's Wine crashes if it is set.
        cls.variables |= wine.environment(cls.home / "temp")
        cls.command = wine.command(only(cls.home, "program/**/airsite.exe"), cls.home)

    @classmethod
    def unpack_for_windows(cls):
        cls.unpack("airsite-*-windows-x86_64.zip")
