{% from "qgis/symbols.xml" import symbol %}
<renderer-v2 type="categorizedSymbol" attr="concat(&quot;status&quot;, '-', &quot;type&quot;)" symbollevels="1">
  <categories>
    {% for marker in markers %}
    <category symbol="{{ loop.index0 }}" value="{{ marker.key }}" label="{{ marker.label }}" render="true"/>
    {% endfor %}
  </categories>
  <symbols>
{% for marker in markers %}
{# A monitor is drawn under a sensor, so that both show where they share a site. #}
{{ symbol(loop.index0, "marker", "SimpleMarker", {"name": marker.shape, "size": marker.size_mm if numbered else (marker.size_mm * 0.55)|round(1), "color": marker.colour, "outline_color": "#ffffff", "outline_width": 0.4 if numbered else 0.2, "joinstyle": "miter"}, pass=loop.index0 + (4 if marker.key is startingwith("new") else 0)) }}
{% endfor %}
  </symbols>
</renderer-v2>
{% if numbered %}
<labeling type="simple">
  <settings>
    <text-style fieldName="rank" isExpression="0" fontSize="7.5" fontSizeUnit="Point" fontWeight="75" namedStyle="Bold" textColor="255,255,255,255" textOpacity="1"/>
    <placement placement="1" quadOffset="4" priority="10"/>
    <rendering drawLabels="1" obstacle="0"/>
  </settings>
</labeling>
{% endif %}
