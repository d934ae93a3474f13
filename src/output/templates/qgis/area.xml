{% from "qgis/symbols.xml" import single, symbol %}
{% call single() %}
{{ symbol(0, "fill", "SimpleFill", {"style": "no", "outline_color": colour, "outline_width": width_mm, "outline_style": line, "joinstyle": "round"}) }}
{% endcall %}
