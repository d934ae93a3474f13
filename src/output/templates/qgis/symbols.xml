{# What the styles are made of. Sizes are in millimetres, and colours #rrggbb or #aarrggbb. #}
{% macro symbol(name, type, class, options, pass=0, alpha=1) %}
<symbol name="{{ name }}" type="{{ type }}" alpha="{{ alpha }}" clip_to_extent="1">
  <layer class="{{ class }}" enabled="1" pass="{{ pass }}" locked="0">
    <Option type="Map">
      {% for key, value in options|items %}
      <Option name="{{ key }}" type="QString" value="{{ value }}"/>
      {% endfor %}
    </Option>
    {% if caller %}{{ caller() }}{% endif %}
  </layer>
</symbol>
{% endmacro %}

{% macro single() %}
<renderer-v2 type="singleSymbol"><symbols>
{{ caller() }}</symbols></renderer-v2>
{% endmacro %}

{# `caller(name, colour)` gives each class's symbol. #}
{% macro graduated(field, classes) %}
<renderer-v2 type="graduatedSymbol" attr="{{ field }}" graduatedMethod="GraduatedColor">
  <ranges>
    {% for class in classes %}
    <range symbol="{{ loop.index0 }}" label="{{ class.label }}" render="true" lower="{{ 0 if loop.first else loop.previtem.end }}" upper="{{ '1e300' if loop.last else class.end }}"/>
    {% endfor %}
  </ranges>
  <symbols>
{% for class in classes %}{{ caller(loop.index0, class.colour) }}{% endfor %}
  </symbols>
</renderer-v2>
{% endmacro %}
