{% from "qgis/symbols.xml" import symbol %}
{# Moves a sensor, or its number, out from under the monitor at the same site. #}
{% macro shifted(element, property) %}
<{{ element }}><Option type="Map">
  <Option name="type" type="QString" value="collection"/>
  <Option name="properties" type="Map"><Option name="{{ property }}" type="Map">
    <Option name="active" type="bool" value="true"/>
    <Option name="type" type="int" value="3"/>
    <Option name="expression" type="QString" value="if(concat(&quot;id&quot;, ' ', &quot;cell&quot;) in ('{{ aside|join("', '"|safe) }}'), '3.2,-3.2', '0,0')"/>
  </Option></Option>
</Option></{{ element }}>
{% endmacro %}
<renderer-v2 type="categorizedSymbol" attr="concat(&quot;status&quot;, '-', &quot;type&quot;)" symbollevels="1">
  <categories>
    {% for marker in markers %}
    <category symbol="{{ loop.index0 }}" value="{{ marker.key }}" label="{{ marker.label }}" render="true"/>
    {% endfor %}
  </categories>
  <symbols>
{% for marker in markers %}
{% call symbol(loop.index0, "marker", "SimpleMarker", {"name": marker.shape, "size": marker.size_mm if numbered else (marker.size_mm * 0.55)|round(1), "color": marker.colour, "outline_color": "#ffffff", "outline_width": 0.4 if numbered else 0.2, "joinstyle": "miter"}, pass=loop.revindex0) %}
{{ shifted("data_defined_properties", "offset") if aside }}{% endcall %}
{% endfor %}
  </symbols>
</renderer-v2>
{% if numbered %}
<labeling type="simple">
  <settings>
    <text-style fieldName="rank" isExpression="0" fontSize="7.5" fontSizeUnit="Point" fontWeight="75" namedStyle="Bold" textColor="255,255,255,255" textOpacity="1"/>
    <placement placement="1" quadOffset="4" offsetUnits="MM" priority="10"/>
    <rendering drawLabels="1" obstacle="0"/>
{{ shifted("dd_properties", "OffsetXY") if aside }}
  </settings>
</labeling>
{% endif %}
