{% from "qgis/symbols.xml" import graduated, symbol %}
{% call(name, colour) graduated(field, classes) %}
{{ symbol(name, "fill", "SimpleFill", {"color": colour, "outline_color": "#66ffffff", "outline_width": 0.1}, alpha=0.75) }}
{% endcall %}
