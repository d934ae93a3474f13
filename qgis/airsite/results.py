"""Hands a finished plan to QGIS."""

from __future__ import annotations

import csv
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)


class OwnStyle(QgsProcessingLayerPostProcessorInterface):
    """Processing opens its results without the styles that come with them."""

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer.loadDefaultStyle()
        layer.triggerRepaint()


# QGIS calls these after the algorithm is gone, and Python must not have collected them by then.
_post_processors: list[OwnStyle] = []


def load(folder: Path, context: QgsProcessingContext) -> dict[str, object]:
    """Asks for the styled layers to be added to the project, and returns the outputs."""
    with (folder / "summary.csv").open(encoding="utf-8", newline="") as file:
        summary = next(csv.DictReader(file))
    city = folder / summary["folder"].lstrip("'")
    placements = f"{city / 'placements.gpkg'}|layername=placements"
    layers = {
        str(city / "grid.tif"): "Weight (% of the total, per cell)",
        f"{city / 'placements.gpkg'}|layername=study_area": "Study area",
        placements: "Instruments",
    }
    for source, title in layers.items():
        details = QgsProcessingContext.LayerDetails(title, context.project(), title)
        details.forceName = True
        _post_processors.append(OwnStyle())
        details.setPostProcessor(_post_processors[-1])
        context.addLayerToLoadOnCompletion(source, details)
    return {
        "OUTPUT": str(folder),
        "PLACEMENTS": placements,
        "PROJECT": str(city / "plan.qgs"),
        "REPORT": str(city / "report.html"),
        "SATISFACTION": float(summary["satisfaction"]),
    }
