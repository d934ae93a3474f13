//! Copies a `Layer` into a GDAL dataset.

use gdal::Dataset;
use gdal::errors::Result;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{
    Feature, FieldDefn, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType, ToGdal,
};
use serde_json::Value;

use super::layer::{Layer, Shape, Type};

/// `size` may give the field at an index a width and a number of decimals.
pub fn add_layer(
    dataset: &mut Dataset,
    layer: &Layer,
    crs: Option<&SpatialRef>,
    options: &[&str],
    size: &dyn Fn(usize) -> Option<(usize, usize)>,
) -> Result<()> {
    let ty = match layer.shape {
        Shape::Points => OGRwkbGeometryType::wkbPoint,
        Shape::Lines => OGRwkbGeometryType::wkbMultiLineString,
        Shape::Polygons => OGRwkbGeometryType::wkbMultiPolygon,
    };
    let options = LayerOptions { name: &layer.name, srs: crs, ty, options: Some(options) };
    let mut target = dataset.create_layer(options)?;
    for (index, (name, kind)) in layer.fields.iter().enumerate() {
        let field = FieldDefn::new(&name.replace('\0', " "), field_type(*kind))?;
        if let Some((width, decimals)) = size(index) {
            field.set_width(width as i32);
            field.set_precision(decimals as i32);
        }
        field.add_to_layer(&target)?;
    }
    // This creates the table now. GDAL would leave an empty one until last, out of its order.
    target.reset_feature_reading();
    for source in &layer.features {
        let mut feature = Feature::new(target.defn())?;
        feature.set_geometry(source.geometry.to_gdal()?)?;
        for (index, value) in source.values.iter().enumerate() {
            match (value, value.as_f64()) {
                (Value::String(text), _) => {
                    feature.set_field_string(index, &text.replace('\0', " "))?;
                }
                (_, Some(number)) => feature.set_field_double(index, number)?,
                _ => feature.set_field_null(index)?,
            }
        }
        feature.create(&target)?;
    }
    Ok(())
}

fn field_type(kind: Type) -> OGRFieldType::Type {
    match kind {
        Type::Integer => OGRFieldType::OFTInteger64,
        Type::Real => OGRFieldType::OFTReal,
        Type::Text => OGRFieldType::OFTString,
    }
}
