{% from "qgis/symbols.xml" import graduated, symbol %}
{% call(name, colour) graduated("satisfaction", classes) %}
{{ symbol(name, "marker", "SimpleMarker", {"name": "circle", "size": 4.4, "color": colour, "outline_color": "#24292f", "outline_width": 0.2}) }}
{% endcall %}
<labeling type="simple">
  <settings>
    <text-style fieldName="city" isExpression="0" fontSize="9" fontSizeUnit="Point" fontWeight="50" textColor="36,41,47,255" textOpacity="1" allowHtml="0">
      <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="0.9"/>
    </text-style>
    <placement placement="6" offsetType="1" dist="0.4" distUnits="MM" priority="5"/>
    <rendering drawLabels="1" obstacle="1"/>
  </settings>
</labeling>
