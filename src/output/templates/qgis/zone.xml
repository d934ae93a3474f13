{% from "qgis/symbols.xml" import single, symbol %}
{% call single() %}
{% if shape == "Point" %}
{{ symbol(0, "marker", "SimpleMarker", {"name": "cross_fill" if zone.hatched else "hexagon", "size": 2, "color": zone.colour, "outline_color": "#24292f", "outline_width": 0.1}) }}
{% elif shape == "Line" %}
{{ symbol(0, "line", "SimpleLine", {"line_color": zone.colour, "line_width": 0.5}) }}
{% else %}
{{ symbol(0, "fill", "SimpleFill", {"style": "b_diagonal" if zone.hatched else "no", "color": zone.colour, "outline_color": zone.colour, "outline_width": 0.4, "joinstyle": "round"}) }}
{% endif %}
{% endcall %}
