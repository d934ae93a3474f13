"""The dialog, and what its Run button does."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingOutputNumber,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsWkbTypes,
)

from . import config, program, results

HELP = """\
Finds where a city should put its air-quality monitors and low-cost sensors, and proves how near \
to the best the plan is.
<b>Population</b> can be a WorldPop or GHS-POP download as it comes. Where airsite cannot tell \
what a pixel holds, it stops and asks: then choose that under the raster.
<b>Existing stations</b> count as monitors, unless a field named type says sensor.
<b>Reach</b> is the distance at which an instrument still gives 37% of its benefit.
The output folder gets a report, a QGIS project, and the sites in five formats."""

KINDS = {
    "Tell from the file": None,
    "An amount per pixel (people, tonnes)": "count",
    "An amount per km², or a flux": "density",
    "A level (µg/m³, a rate)": "mean",
}
Values = dict[str, Any]


def number(name: str, label: str, default: float) -> QgsProcessingParameterNumber:
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if isinstance(default, int) else kinds.Double
    parameter = QgsProcessingParameterNumber(name, label, kind, default, minValue=0)
    parameter.setMetadata({"widget_wrapper": {"decimals": 2}})
    return parameter


class PlanNetwork(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "plan"

    def displayName(self) -> str:
        return "Plan an air-quality network"

    def shortHelpString(self) -> str:
        return HELP

    def createInstance(self) -> PlanNetwork:
        return PlanNetwork()

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        types, kinds = QgsProcessing.SourceType, list(KINDS)
        for parameter in [
            QgsProcessingParameterString("NAME", "Name of the city", "City"),
            QgsProcessingParameterFeatureSource("BOUNDARY", "Boundary", [types.TypeVectorPolygon]),
            QgsProcessingParameterRasterLayer("POPULATION", "Population"),
            QgsProcessingParameterEnum("POPULATION_KIND", "Its pixels hold", kinds[:3], False, 0),
            QgsProcessingParameterRasterLayer("EMISSIONS", "Emissions or pollution", optional=True),
            QgsProcessingParameterEnum("EMISSIONS_KIND", "Its pixels hold", kinds, False, 0),
            QgsProcessingParameterFeatureSource(
                "EXISTING", "Existing stations", [types.TypeVector], optional=True
            ),
            number("BUDGET", "Budget for new instruments", 295000.0),
            number("SENSOR_COST", "Price of a sensor", 3000.0),
            number("MONITOR_COST", "Price of a monitor", 122000.0),
            number("MIN_MONITORS", "Fewest monitors, counting existing ones", 2),
            number("CELL_KM", "Cell size (km)", 1.0),
            number("THETA_KM", "Reach of an instrument, θ (km)", 1.0),
            QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"),
        ]:
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputVectorLayer("PLACEMENTS", "Instruments"))
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project"))
        self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        self.addOutput(QgsProcessingOutputNumber("SATISFACTION", "Satisfaction, out of 100"))

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        airsite = program.find()
        folder = Path(self.parameterAsFileOutput(values, "OUTPUT", context)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        path = folder / "from-qgis.toml"
        config.write(path, self.tables(values, context, folder))
        program.run(airsite, path, feedback)
        return {} if feedback.isCanceled() else results.load(folder, context)

    def tables(self, values: Values, context: QgsProcessingContext, folder: Path) -> Values:
        def raster(name: str) -> Values:
            kind = list(KINDS.values())[self.parameterAsEnum(values, f"{name}_KIND", context)]
            return config.raster(self.parameterAsRasterLayer(values, name, context), kind)

        def real(name: str) -> float:
            return float(self.parameterAsDouble(values, name, context))

        return {
            "[layers.population]": raster("POPULATION"),
            "[layers.emissions]": raster("EMISSIONS"),
            "[grid]": {"cell_km": real("CELL_KM")},
            "[instruments]": {
                "budget": real("BUDGET"),
                "sensor_cost": real("SENSOR_COST"),
                "monitor_cost": real("MONITOR_COST"),
                "min_monitors": self.parameterAsInt(values, "MIN_MONITORS", context),
            },
            "[satisfaction]": {"theta_km": real("THETA_KM")},
            "[constraints]": {"existing": self.vector(values, "EXISTING", context, folder)},
            "[output]": {"dir": "."},
            "[[city]]": {
                "name": self.parameterAsString(values, "NAME", context),
                "boundary": self.vector(values, "BOUNDARY", context, folder),
            },
        }

    def vector(
        self, values: Values, name: str, context: QgsProcessingContext, folder: Path
    ) -> object:
        source = self.parameterAsSource(values, name, context)
        if source is None:
            return None
        if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
            return config.table(self.parameterAsVectorLayer(values, name, context))
        # airsite repairs invalid polygons, and says which. Processing would stop at them.
        source.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        return config.export(source, folder / f"from-qgis-{name.lower()}.gpkg", context)
