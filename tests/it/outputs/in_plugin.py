"""The plugin, run as the desktop runs it: /usr/bin/python3 in_plugin.py CHECK PROGRAM DIALOG"""

import gc
import json
from pathlib import Path

import numpy
from desktop import Desktop
from in_print import assert_has, printed
from in_qgis import WGS84, assert_styled, main, transform
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingContext,
    QgsRasterLayer,
    QgsRasterRange,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)

BOUNDS = QgsRectangle(72.8, 21.1, 72.92, 21.2)


def summary(outputs):
    return json.loads(Path(outputs["REPORT"]).with_name("summary.json").read_text())


def places(layer):
    return {site["id"]: (site["lon"], site["lat"]) for site in layer.getFeatures("status = 'new'")}


def first_run_check(*arguments):
    """Progress moves, and the plan comes styled, in a group, with the map zoomed to it."""
    desktop, progress = Desktop(*arguments), []
    outputs = desktop.attempt("plan", desktop.dialog, progress.append)
    assert len(set(progress)) > 2 and progress == sorted(progress), (progress, desktop.log)
    assert outputs["SATISFACTION"] == summary(outputs)["satisfaction"] and outputs["COST"] == 60_000
    assert Path(outputs["PROJECT"]).is_file() and outputs["OUTPUT"] == desktop.dialog["OUTPUT"]
    city = desktop.dialog["NAME"]
    assert desktop.groups() == [(city, True)]
    assert desktop.layouts() == [f"{city}: Map", f"{city}: Survey sheets"]
    assert desktop.instruments().source() == outputs["PLACEMENTS"]
    *nodes, base = desktop.project.layerTreeRoot().findLayers()
    assert len(nodes) + 1 == desktop.project.count() and not base.isVisible()
    for node in nodes:
        assert node.layer().isValid(), node.name()
        assert_styled(node.layer())
    seen = transform("EPSG:32643", WGS84).transformBoundingBox(desktop.canvas.extent())
    assert seen.contains(BOUNDS) and seen.area() < 4 * BOUNDS.area(), seen

    # Its layouts show its own layers, in a project that has been saved and opened again too.
    desktop.project.removeMapLayer(base.layerId())
    assert desktop.project.write("mine.qgs") and desktop.project.read("mine.qgs")
    layout, sheets = map(desktop.project.layoutManager().layoutByName, desktop.layouts())
    assert_has(printed(layout, "map.pdf"), "8 sensors", "Existing monitor", "Part <2>")
    assert sheets.atlas().beginRender() and sheets.atlas().count() == 10 and sheets.atlas().first()
    assert_has(printed(sheets, "sheet.pdf"), "Site 1:", "Choice 3", "Score lost")
    desktop.plan()
    assert desktop.groups() == [(city, True)] and len(desktop.layouts()) == 2


def second_run_check(*arguments):
    """The program notes the files that QGIS has open. Windows would replace none of them."""
    desktop = Desktop(*arguments)
    first = desktop.plan()
    count, layouts = desktop.project.count(), desktop.layouts()
    own = desktop.project.addMapLayer(QgsVectorLayer(first["PLACEMENTS"], "Mine"), False)
    own.setOpacity(0.5)
    assert len(places(own)) == len(places(desktop.instruments())) == 10

    # An input may be a layer of the plan that is replaced.
    (wards,) = desktop.project.mapLayersByName("Parts of the boundary")
    desktop.plan(BUDGET=70_000, BOUNDARY=wards.id())
    assert "from QGIS" not in Path("open-files.txt").read_text()
    assert len(desktop.groups()) == 1 and desktop.layouts() == layouts
    assert desktop.project.count() == count + 1
    assert len(places(own)) == len(places(desktop.instruments())) == 14
    assert own.name() == "Mine" and own.opacity() == 0.5

    # A run that fails leaves the map, and the settings of the plan on it, as they were.
    gc.collect()
    settings = Path(first["CONFIG"]).read_text()
    assert "budget = 70000" in settings
    desktop.refuses("plan", desktop.dialog | {"BUDGET": 10})
    assert Path(first["CONFIG"]).read_text() == settings
    assert all(layer.isValid() for layer in desktop.project.mapLayers().values())
    assert len(places(desktop.instruments())) == 14
    assert_styled(desktop.instruments())

    own.startEditing()
    own.deleteFeature(1)
    desktop.refuses("plan", desktop.dialog, "Mine has unsaved edits")
    own.rollBack()

    # With the plan's own project open, whose layouts would show the earlier figures.
    desktop.project.read(first["PROJECT"])
    desktop.plan()
    assert "from QGIS" not in Path("open-files.txt").read_text()
    assert len(desktop.groups()) == 1 and desktop.layouts() == layouts
    assert len(places(desktop.instruments())) == 10


def survey_check(*arguments):
    desktop = Desktop(*arguments)
    desktop.plan()
    layer, city = desktop.instruments(), desktop.dialog["NAME"]
    before, values = places(layer), {"PLAN": layer.id()}
    desktop.refuses("revise", values, "selected or dragged")
    desktop.refuses("revise", values | {"REJECT": "2-4"}, "Numbers of more sites")

    def drag(number, lon, lat):
        (site,) = layer.getFeatures(f"id = {number}")
        assert layer.changeGeometry(site.id(), QgsGeometry.fromPointXY(QgsPointXY(lon, lat)))

    layer.startEditing()
    drag(11, 72.81, 21.11)
    desktop.refuses("revise", values, "11 is an existing station")
    layer.undoStack().undo()
    layer.deleteFeature(3)
    desktop.refuses("revise", values, "added to it or deleted")
    layer.undoStack().undo()

    # Moving a feature leaves it selected, and a rubber band takes in stations.
    drag(4, 72.8712, 21.1634)
    layer.selectByExpression("id in (2, 4, 7, 11)")
    desktop.run("revise", values)
    assert desktop.groups() == [(f"{city}, revision 1", True), (city, False)]
    after = places(desktop.instruments())
    assert after.pop(4) == (72.8712, 21.1634)
    kept = {number: place for number, place in before.items() if number not in (2, 4, 7)}
    replacements = {number: after.pop(number) for number in after.keys() - kept.keys()}
    assert after == kept and len(replacements) == 2 and min(replacements) > 12
    assert not set(replacements.values()) & {before[2], before[7]}

    desktop.instruments().selectByExpression("id = 1")
    second = desktop.run("revise", {"PLAN": desktop.instruments().id()})
    assert desktop.groups()[0] == (f"{city}, revision 2", True)
    assert places(desktop.instruments()).keys() >= {4, *replacements}

    # With the settings of the plan on the map: its own sites score what it does.
    review = desktop.run("evaluate", {"SITES": desktop.instruments().id()})
    assert abs(review["SATISFACTION"] - second["SATISFACTION"]) < 1e-9
    sketch = desktop.project.addMapLayer(QgsVectorLayer("Point?crs=EPSG:32643", "Sketch", "memory"))
    desktop.refuses("evaluate", {"SITES": sketch.id()}, "“Sites”")
    point = transform(WGS84, "EPSG:32643").transform(72.82, 21.12)
    sketch.startEditing()
    sketch.addFeature(QgsVectorLayerUtils.createFeature(sketch, QgsGeometry.fromPointXY(point)))
    assert desktop.run("evaluate", {"SITES": sketch.id(), "TYPE": 1})["COST"] == 2500
    assert [name for name, _ in desktop.groups()].count(f"{city}, your network") == 1

    # Another city in the same output folder, with other settings and another boundary.
    shared = {"OUTPUT": str(Path("two cities").resolve())}
    first = desktop.plan(**shared)
    values = {"PLAN": desktop.instruments().id(), "REJECT": "2"}
    desktop.plan(**shared, NAME="Park", BOUNDARY="park.geojson", THETA_KM=1, BUDGET=70_000)
    review = desktop.run("evaluate", {"SITES": values["PLAN"]})
    assert abs(review["SATISFACTION"] - first["SATISFACTION"]) < 1e-9
    assert desktop.run("revise", values)["COST"] == 60_000

    # A click on a monitor also selects the sensors beside it. Three monitors host four of them.
    desktop.plan(CALIBRATION_SENSORS=4, OUTPUT=str(Path("calibrated").resolve()))
    layer = desktop.instruments()
    monitor = next(layer.getFeatures("type = 'monitor' and status = 'new'"))
    layer.selectByExpression(f"cell = {monitor['cell']}")
    assert layer.selectedFeatureCount() > 1
    changes = summary(desktop.run("revise", {"PLAN": layer.id()}))["revision"]["changes"]
    assert [one["id"] for one in changes if one["change"] == "rejected"] == [monitor["id"]]


def errors_check(*arguments):
    desktop = Desktop(*arguments)
    gdal.Translate("negative.tif", "people.tif", scaleParams=[[0, 9500, -5, 5]])
    for changes, words in [
        ({"BUDGET": "10"}, ["40,000", "“Budget”", "“Fewest monitors"]),
        ({"BUDGET": ""}, ["Budget: type one"]),
        ({"BUDGET": "60.000"}, ["“Budget”", "60,000"]),
        ({"SENSOR_COST": "1,5 lakh"}, ["“Price of a sensor”"]),
        ({"BUDGET": "₹5 crore", "MONITOR_COST": "$20,000"}, ["“Price of a monitor”"]),
        ({"POPULATION_KIND": 0}, ["“Population”", "under “Population pixels hold”"]),
        ({"EMISSIONS": "absent.tif"}, ["Emissions or pollution: absent.tif cannot be opened"]),
        ({"EMISSIONS": "negative.tif", "EMISSIONS_KIND": 1}, ["set “Negative pollution” to zero"]),
        ({"CELL_KM": 0}, ["“Cell size (km)”"]),
        ({"TARGET_PERCENT": 90}, ["“Target distance (km)”"]),
        ({"CANDIDATES": "park.geojson", "NO_INSTRUMENT": "park.geojson"}, ["“Candidate sites”"]),
        ({"OUTPUT": "people.tif/plan"}, ["Output folder: "]),
    ]:
        desktop.refuses("plan", desktop.dialog | changes, *words)
    for budget, warnings in [("1 lakh", 1), ("1,00,000", 1), ("₹1 lakh", 1), ("100,000", 0)]:
        desktop.plan(BUDGET=budget, SENSOR_COST="3000")
        assert desktop.log.count("a price in US dollars") == warnings, desktop.log
    desktop.project.clear()
    desktop.refuses("evaluate", {"SITES": "stations.csv"}, "Settings file: there is no plan")
    desktop.refuses("revise", {"PLAN": "stations.csv"}, "choose the Instruments")


def write_inventory(path):
    """As HTAP lays one out: a variable for each sector, in tonnes a month, by month."""
    root = gdal.GetDriverByName("netCDF").CreateMultiDimensional(path).GetRootGroup()
    real = gdal.ExtendedDataType.Create(gdal.GDT_Float64)

    def add(name, dimensions, unit, values):
        array = root.CreateMDArray(name, dimensions, real)
        array.SetUnit(unit)
        array.Write(numpy.array(values, dtype=float))

    axes = []
    for name, unit, values in [
        ("time", "days since 2018-01-01", [15 + 30.4 * month for month in range(12)]),
        ("lat", "degrees_north", [21.125, 21.175]),
        ("lon", "degrees_east", [72.83, 72.89]),
    ]:
        axes.append(root.CreateDimension(name, None, None, len(values)))
        add(name, axes[-1:], unit, values)
    months = numpy.arange(1, 13).reshape(12, 1, 1) * numpy.ones((12, 2, 2))
    add("Industry", axes, "ton/month", months)
    add("Road_Transport", axes, "ton/month", 10 * months)


def sublayers_check(*arguments):
    desktop = Desktop(*arguments)

    def total(layer, **changes):
        return round(summary(desktop.plan(**changes))["layers"][layer]["total"])

    write_inventory("htap.nc")
    sector = {"EMISSIONS": f'NETCDF:"{Path("htap.nc").resolve()}":Road_Transport'}
    desktop.refuses("plan", desktop.dialog | sector, "12 bands", "under “Pollution bands”")
    plan = QgsApplication.processingRegistry().algorithmById("airsite:plan")
    assert plan.checkParameterValues(desktop.dialog | sector, QgsProcessingContext())[0]
    # Four pixels cover the town. One month stands for twelve, and 1 + 2 + … + 12 is 78.
    assert total("emissions", **sector, EMISSIONS_BAND=[3]) == 4 * 30 * 12
    year = {"EMISSIONS_BAND": list(range(1, 13)), "EMISSIONS_VARIABLES": "all"}
    assert total("emissions", **sector, **year) == 4 * 11 * 78

    people = gdal.Open("people.tif").ReadAsArray().sum()
    for table, factor in [("once", 1), ("twice", 2)]:
        options = [f"RASTER_TABLE={table}", "APPEND_SUBDATASET=YES"]
        scale = {"scaleParams": [[0, 1, 0, factor]], "outputType": gdal.GDT_Float32}
        gdal.Translate("all.gpkg", "people.tif", creationOptions=options, **scale)
    for name in ("park", "wards"):
        gdal.VectorTranslate("all.gpkg", f"{name}.geojson", accessMode="update", layerName=name)
    package = Path("all.gpkg").resolve()
    within = {"POPULATION": f"GPKG:{package}:twice", "BOUNDARY": f"{package}|layername=wards"}
    assert abs(total("population", **within) / (2 * people) - 1) < 1e-4

    stations = desktop.project.addMapLayer(QgsVectorLayer("stations.csv"))
    stations.setSubsetString("type = 'sensor'")
    assert summary(desktop.plan(EXISTING=stations.id()))["existing"] == 1


def properties_check(*arguments):
    """A CRS or a value for no data that is set in the layer's properties wins over the file's."""
    desktop = Desktop(*arguments)
    raster = gdal.Translate("marked.tif", "people.tif")
    pixels = raster.ReadAsArray()
    people = pixels.sum() - pixels[5, 5]
    pixels[5, 5] = 30_000
    raster.GetRasterBand(1).WriteArray(pixels)
    raster.SetProjection(QgsCoordinateReferenceSystem("EPSG:3857").toWkt())
    del raster
    layer = desktop.project.addMapLayer(QgsRasterLayer("marked.tif", "Marked"))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    for gaps in [[(30_000, 30_000), (-1, -1)], [(20_000, 40_000)]]:
        layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(*gap) for gap in gaps])
        desktop.refuses("plan", desktop.dialog | {"POPULATION": layer.id()}, "several values")
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(30_000, 30_000)])
    found = summary(desktop.plan(POPULATION=layer.id()))["layers"]["population"]["total"]
    assert abs(found / people - 1) < 1e-4, (found, people)


def batch_check(*arguments):
    """Of three cities, one of which fails. The output folder is the config's own."""
    desktop = Desktop(*arguments)
    for _ in range(2):
        outputs = desktop.run("run", {"CONFIG": "pipeline.toml"})
        assert desktop.groups() == [("All cities", True)] and desktop.project.count() == 3
    assert outputs["REPORT"] == str(Path("outputs/index.html").resolve())
    assert outputs["COST"] == sum(site["cost"] for site in desktop.instruments().getFeatures())
    desktop.refuses("run", {"CONFIG": "pipeline.toml", "CITY": "Amrol"}, "“Only this city”")
    desktop.run("run", {"CONFIG": "pipeline.toml", "CITY": "Amroli"})
    assert desktop.groups()[0] == ("Amroli", True)

    # A review has the changes that the plan on the map was made with.
    changed = {"CONFIG": "pipeline.toml", "CITY": "Amroli", "SET": "satisfaction.theta_km=0.7"}
    plan = desktop.run("run", changed | {"OUTPUT": "changed"})
    review = desktop.run("evaluate", {"SITES": desktop.instruments().id()})
    assert abs(review["SATISFACTION"] - plan["SATISFACTION"]) < 1e-9


def cancel_check(*arguments):
    """The program notes its process id, and then never ends."""
    desktop = Desktop(*arguments)
    assert not desktop.attempt("plan", desktop.dialog, lambda _: desktop.feedback.cancel())
    assert not desktop.groups()
    assert not Path("/proc", Path("program.pid").read_text().strip()).exists()


if __name__ == "__main__":
    main(globals())
