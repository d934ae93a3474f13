//! RFC 7946 GeoJSON.

use geojson::feature::Id;
use geojson::{Feature, FeatureCollection, Geometry};

use super::layer::Layer;

/// The layer's first field is each feature's identifier.
pub fn text(layer: &Layer) -> String {
    let features = layer.features.iter().map(|feature| Feature {
        geometry: Some(Geometry::from(&feature.geometry)),
        id: feature.values[0].as_number().cloned().map(Id::Number),
        properties: Some(
            layer.field_names().map(String::from).zip(feature.values.iter().cloned()).collect(),
        ),
        ..Feature::default()
    });
    // `FeatureCollection::new` would give an empty collection the invalid `"bbox": []`.
    let collection =
        FeatureCollection { features: features.collect(), bbox: None, foreign_members: None };
    format!("{collection}\n")
}
