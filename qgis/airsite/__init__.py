"""A Processing algorithm that writes a config and starts the airsite program."""

from .provider import Plugin


def classFactory(iface: object) -> Plugin:
    """QGIS calls this to load the plugin."""
    return Plugin()
