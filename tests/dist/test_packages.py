"""`make dist-test`: the packages give the right answers where nothing else is installed."""

import json
import shutil
import socket
import subprocess
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

import publishers
import windows
import wine
from common import DIST, ROOT, WORK, only, run
from installs import InChroot, Install, InVenv, UnderWine

# From ../shared/cases/README.md: people, and the greedy and the best score.
CASES = {
    "mumbai": (12_015_418, 71.4224, 72.3664),
    "dhaka": (12_208_289, 38.7602, 39.3119),
    "delhi": (17_069_470, 44.6392, None),
    "delhi-existing": (17_069_470, 53.5850, 54.0345),
}


def setUpModule():
    unittest.enterModuleContext(wine.running())


class PlansRealCities:
    def summary(self, folder):
        return json.loads(only(self.home / folder, "*/summary.json").read_text("utf-8"))

    def test_the_cases_have_their_known_answers(self):
        self.copy_shared("cases")
        self.copy_shared("data")
        for case, (people, greedy, best) in CASES.items():
            with self.subTest(case):
                self.airsite("run", f"cases/{case}.toml", "--out", case)
                plan = self.summary(case)
                self.assertAlmostEqual(
                    plan["layers"]["population"]["total"] / people, 1, delta=1e-4
                )
                self.assertAlmostEqual(plan["greedy_satisfaction"], greedy, delta=0.01)
                self.assertLessEqual(plan["gap_percent"], 0.1)
                if best:
                    self.assertAlmostEqual(plan["satisfaction"], best, delta=0.01)


class DoesEverything(PlansRealCities):
    def test_a_name_becomes_a_report_over_https(self):
        served = self.home / "served"
        served.mkdir()
        publishers.publish(served)
        with publishers.serving(served) as address:
            network = {"AIRSITE_MIRROR": address, "AIRSITE_CACHE": "cache"}
            init = ["init", "सूरत", "--place", "Surat"]
            self.assertIn("could not prove who it is", self.airsite(*init, status=2, **network))
            self.airsite(*init, SSL_CERT_FILE="served/certificate.pem", **network)
        self.airsite("run", "सूरत/pipeline.toml")
        layers = self.summary("सूरत/outputs")["layers"]
        self.assertAlmostEqual(layers["population"]["total"], publishers.PEOPLE, delta=5)
        self.assertAlmostEqual(layers["emissions"]["total"], 50, delta=0.05)
        self.assertIn("EDGAR", (self.home / "सूरत/outputs/surat/report.html").read_text("utf-8"))
        self.assertNotIn("\\", (self.home / "सूरत/pipeline.toml").read_text("utf-8"))
        self.assertEqual(list((self.home / "temp").glob("airsite-*")), [])

    def plan_box(self, people, boundary, status=0):
        (self.home / "box.toml").write_text(
            f'layers.population = {{ path = "{people}", kind = "count" }}\n'
            f'instruments.budget = 250000\ncity = [{{ name = "Box", boundary = "{boundary}" }}]\n'
        )
        said = self.airsite("run", "box.toml", "--out", "box", status=status)
        if status == 0:
            found = self.summary("box")["layers"]["population"]["total"]
            self.assertAlmostEqual(found, publishers.PEOPLE, delta=5)
        return said

    def test_every_promised_format_is_read(self):
        home = self.home
        rasters = {
            "deflate.tif": ("GTiff", ["COMPRESS=DEFLATE"]),
            "zstd.tif": ("GTiff", ["COMPRESS=ZSTD", "TILED=YES", "BIGTIFF=YES"]),
            "three.nc": ("netCDF", ["FORMAT=NC"]),
            "four.nc": ("netCDF", ["FORMAT=NC4", "COMPRESS=DEFLATE"]),
            "table.csv": ("XYZ", ["COLUMN_SEPARATOR=,", "ADD_HEADER_LINE=YES"]),
            "esri.asc": ("AAIGrid", []),
            "esri.bil": ("EHdr", []),
            "erdas.img": ("HFA", []),
            "envi.dat": ("ENVI", []),
            "tiles.gpkg": ("GPKG", []),
            "weather.grb2": ("GRIB", []),
            "saga.sdat": ("SAGA", []),
            "idrisi.rst": ("RST", []),
            "surfer.grd": ("GS7BG", []),
            "surfer-text.grd": ("GSAG", []),
        }
        vectors = {
            "box.geojson": ("GeoJSON", "EPSG:4326"),
            "box.shp": ("ESRI Shapefile", "EPSG:32643"),
            "box.gpkg": ("GPKG", "EPSG:7755"),
            "box.kml": ("KML", "EPSG:4326"),
        }
        for name, how in rasters.items():
            publishers.population(home / name, *how)
        for name, how in vectors.items():
            publishers.box(home / name, *how)
        publishers.zipped(home / "four.zip", [home / "four.nc"])
        publishers.zipped(home / "box.kmz", [home / "box.kml"])
        parts = [home / f"box.{part}" for part in ["shp", "shx", "dbf", "prj"]]
        publishers.zipped(home / "box.zip", parts)
        boundaries = [*vectors, "box.kmz", "box.zip"] * 3
        for people, boundary in zip([*rasters, "four.zip"], boundaries):
            with self.subTest(f"{people} and {boundary}"):
                self.plan_box(people, boundary)

    def test_any_other_format_is_read_or_refused_by_name(self):
        publishers.population(self.home / "people.tif")
        others = {"fgb": "FlatGeobuf", "gml": "GML", "tab": "MapInfo File", "gdb": "OpenFileGDB"}
        for extension, driver in others.items():
            with self.subTest(driver):
                publishers.box(self.home / f"other.{extension}", driver)
                status = 1 if extension in self.LACKS else 0
                said = self.plan_box("people.tif", f"other.{extension}", status)
                if status:
                    self.assertIn(driver.removeprefix("Open").split()[0], said.replace(" ", ""))
                    self.assertNotIn("damaged", said)

    def test_its_own_files_are_read_back_whole(self):
        self.airsite("init", "demo", "--sample")
        self.airsite("run", "demo/pipeline.toml")
        plan = self.summary("demo/outputs")
        header = (self.home / "demo/outputs/synthetic-harbour/placements.gpkg").read_bytes()
        self.assertEqual(int.from_bytes(header[60:64]), 10200, "GeoPackage 1.2")
        for extension in ["kml", "gpkg", "shp", "csv", "geojson"]:
            with self.subTest(extension):
                sites = f"demo/outputs/synthetic-harbour/placements.{extension}"
                self.airsite("evaluate", "demo/pipeline.toml", "--sites", sites)
                review = self.home / "demo/outputs/synthetic-harbour/evaluate/summary.json"
                review = json.loads(review.read_text("utf-8"))
                self.assertEqual(review["cost"], plan["cost"])
                self.assertAlmostEqual(review["satisfaction"], plan["satisfaction"], delta=0.01)


class LinuxArchive(DoesEverything, InChroot):
    LACKS = {"fgb", "gml", "tab", "gdb"}


class LinuxWheel(PlansRealCities, InVenv):
    def test_the_status_is_the_program_s(self):
        self.assertIn("absent.toml", self.airsite("run", "absent.toml", status=2))


class LinuxPlugin(Install):
    @classmethod
    def install(cls):
        # As QGIS unpacks it: with no file left runnable.
        zipfile.ZipFile(only(DIST, "airsite-qgis-*-linux.zip")).extractall(cls.home / "plugins")
        cls.command = [shutil.which("qgis_process.bin") or shutil.which("qgis_process")]
        cls.variables = {
            "QT_QPA_PLATFORM": "offscreen",
            "HOME": str(cls.home),
            "QGIS_PLUGINPATH": str(cls.home / "plugins"),
            "PATH": "/usr/bin:/bin",
            "LC_ALL": "C.UTF-8",
        }

    def test_qgis_plans_mumbai_with_no_other_program(self):
        self.airsite("plugins", "enable", "airsite")
        # QGIS writes a raster's statistics beside it.
        data = self.copy_shared("data/mumbai")
        files = [f"--BOUNDARY={data}/wards.geojson", f"--POPULATION={data}/census_2011_1km.tif"]
        settings = ["--POPULATION_KIND=1", "--BUDGET=283000", "--THETA_KM=5"]
        self.airsite("run", "airsite:plan", *files, *settings, f"--OUTPUT={self.home}/plan")
        plan = json.loads(only(self.home, "plan/*/summary.json").read_text("utf-8"))
        self.assertAlmostEqual(plan["satisfaction"], CASES["mumbai"][2], delta=0.01)


class WindowsArchive(DoesEverything, UnderWine):
    LACKS = set()

    def test_the_proxy_that_windows_has_for_https_is_used(self):
        # It is ours but does not listen, so the failure names the way that was taken.
        closed = self.enterContext(socket.socket())
        closed.bind(("127.0.0.1", 0))
        address = "{}:{}".format(*closed.getsockname())
        key = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Internet Settings"

        def store(name, kind, value):
            command = ["reg", "add", key, "/v", name, "/t", kind, "/d", value, "/f"]
            subprocess.run([self.variables["WINELOADER"], *command], env=self.variables, check=True)

        self.addCleanup(store, "ProxyEnable", "REG_DWORD", "0")
        store("ProxyServer", "REG_SZ", f"http={address};https={address}")
        network = {"AIRSITE_MIRROR": f"https://{address}", "AIRSITE_CACHE": "empty", "NO_PROXY": ""}
        for is_on in [False, True]:
            store("ProxyEnable", "REG_DWORD", str(int(is_on)))
            said = self.airsite("download", "edgar", status=2, **network)
            self.assertEqual(f"through the proxy {address}" in said, is_on, said)


class WindowsWheel(PlansRealCities, UnderWine):
    """There is no Python for Windows here, so this runs the program that pip installs."""

    @classmethod
    def unpack_for_windows(cls):
        pip = [sys.executable, "-m", "pip", "install", "--no-index", "--platform=win_amd64"]
        run(*pip, "--no-deps", "--target", cls.home / "program", only(DIST, "*win_amd64.whl"))


class WindowsPlugin(PlansRealCities, UnderWine):
    """Nor is there a QGIS for Windows, so this runs the program that the plugin carries."""

    @classmethod
    def unpack_for_windows(cls):
        cls.unpack("airsite-qgis-*-windows.zip")


class Everything(unittest.TestCase):
    def test_the_checksums_are_of_six_packages(self):
        self.assertEqual(run("sha256sum", "--check", "SHA256SUMS", cwd=DIST).count(": OK"), 6)

    def test_the_integration_tests_pass_under_wine(self):
        program = wine.path(WORK / "program-windows")
        variables = wine.environment(Path(self.enterContext(tempfile.TemporaryDirectory()))) | {
            "WINEPATH": program,
            "GDAL_DATA": rf"{program}\share\gdal",
            "PROJ_DATA": rf"{program}\share\proj",
        }
        tests = wine.command(windows.cargo().integration_tests(), ROOT)
        # These start Linux's Python, Chromium or Cargo.
        real_data = ["--ignored", "--skip=outputs::", "--skip=the_national_programmes_cities"]
        for choice in [[], real_data]:
            with self.subTest(choice):
                done = subprocess.run([*tests, "--quiet", *choice], cwd=ROOT, env=variables)
                self.assertEqual(done.returncode, 0)
