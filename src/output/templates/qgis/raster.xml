<pipe>
  <rasterrenderer type="singlebandpseudocolor" band="{{ band }}" opacity="0.75" alphaBand="-1" classificationMin="0" classificationMax="{{ classes[-2].end if classes|length > 1 else 1 }}">
    <rastershader>
      <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
        {% for class in classes %}
        <item value="{{ 'inf' if loop.last else class.end }}" color="{{ class.colour }}" alpha="255" label="{{ class.label }}"/>
        {% endfor %}
      </colorrampshader>
    </rastershader>
  </rasterrenderer>
</pipe>
