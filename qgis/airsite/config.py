"""Turns QGIS's layers into files that airsite reads, and values into its config."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
)

HEADER = "# Written by the QGIS plugin, anew at each run. `airsite run` takes a copy of it too.\n"


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{key} = {toml_value(item)}" for key, item in value.items() if item is not None)
        return "{ " + ", ".join(pairs) + " }"
    # JSON's strings and numbers are also TOML's, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def write(path: Path, tables: Mapping[str, Mapping[str, object]]) -> None:
    """Leaves out the values that are None, and the tables that are empty."""
    text = HEADER
    for heading, table in tables.items():
        lines = [f"{key} = {toml_value(item)}\n" for key, item in table.items() if item is not None]
        if lines:
            text += f"\n{heading}\n" + "".join(lines)
    path.write_text(text, encoding="utf-8")


def file_of(layer: QgsMapLayer) -> tuple[str, str | None, str | None]:
    """The layer's file, its member if that is an archive, and its name within."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    path = Path(parts.get("path") or "")
    if not path.is_file():
        raise QgsProcessingException(
            f"The layer {layer.name()} is not a file on this computer. "
            "Save it with Export > Save As, and choose the saved layer."
        )
    member = (parts.get("vsiSuffix") or "").lstrip("/")
    return str(path.resolve()), member or None, parts.get("layerName") or None


def raster(layer: QgsRasterLayer | None, kind: str | None) -> dict[str, object]:
    if layer is None:
        return {}
    path, member, variable = file_of(layer)
    # The user may have stated or corrected the file's CRS in QGIS.
    stated = layer.crs().isValid() and layer.crs() != layer.dataProvider().crs()
    crs = layer.crs().toWkt() if stated else None
    return {"path": path, "layer": member, "variable": variable, "kind": kind, "crs": crs}


def table(layer: QgsMapLayer) -> dict[str, object]:
    """A table without geometry, whose coordinates airsite finds for itself."""
    path, member, sheet = file_of(layer)
    return {"path": path, "layer": member or (None if path.lower().endswith(".csv") else sheet)}


def export(source: QgsProcessingFeatureSource, path: Path, context: QgsProcessingContext) -> str:
    """Saves the features as QGIS has them: filtered, selected, edited or only in memory."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "GPKG"
    # Otherwise a field named "fid" would have to be unique.
    options.layerOptions = ["FID=airsite_fid"]
    writer = QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        source.wkbType(),
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    if writer.errorMessage() or not writer.addFeatures(source.getFeatures()):
        raise QgsProcessingException(f"{path} cannot be written: {writer.errorMessage()}")
    del writer  # This closes the file.
    return path.name
