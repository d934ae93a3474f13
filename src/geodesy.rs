//! Positions and distances on the WGS 84 ellipsoid.

use geo::{Distance, Geodesic, Point};

pub const MEAN_RADIUS_KM: f64 = 6371.0;
const EQUATORIAL_RADIUS_KM: f64 = 6378.137;
const FLATTENING: f64 = 1.0 / 298.257_223_563;
const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

/// A tenth of a micrometre.
pub const SHORT_GEODESIC_ERROR_KM: f64 = 1e-10;

/// A position in degrees on WGS 84.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LonLat {
    pub lon: f64,
    pub lat: f64,
}

impl LonLat {
    /// Karney's geodesic.
    pub fn distance_km(self, other: Self) -> f64 {
        Geodesic.distance(Point::new(self.lon, self.lat), Point::new(other.lon, other.lat)) / 1000.0
    }

    /// Earth-centred x, y and z in kilometres.
    pub fn earth_centred(self) -> [f64; 3] {
        let (sin_lon, cos_lon) = self.lon.to_radians().sin_cos();
        let (sin_lat, cos_lat) = self.lat.to_radians().sin_cos();
        let normal = EQUATORIAL_RADIUS_KM / (1.0 - ECCENTRICITY_SQUARED * sin_lat * sin_lat).sqrt();
        [
            normal * cos_lat * cos_lon,
            normal * cos_lat * sin_lon,
            normal * (1.0 - ECCENTRICITY_SQUARED) * sin_lat,
        ]
    }
}

/// The square of the straight line between two points.
pub fn chord_squared(from: [f64; 3], to: [f64; 3]) -> f64 {
    (from[0] - to[0]).powi(2) + (from[1] - to[1]).powi(2) + (from[2] - to[2]).powi(2)
}

/// The geodesic between two Earth-centred points on the ground, from their chord and the ellipsoid's
/// curvature along it. It is right to [`SHORT_GEODESIC_ERROR_KM`], at a fortieth of Karney's cost.
/// `None` where they are too far apart for that.
pub fn short_geodesic_km(from: [f64; 3], to: [f64; 3]) -> Option<f64> {
    const LONGEST_KM: f64 = 60.0;
    const PER_POLAR_SQUARED: f64 = 1.0 / (1.0 - ECCENTRICITY_SQUARED);
    let [x, y, z] = [0, 1, 2].map(|axis| to[axis] - from[axis]);
    let chord_squared = x * x + y * y + z * z;
    // A normal section's curvature is dᵀAd / |Ap|, for a unit tangent d at p on the quadric pᵀAp = 1.
    let [mid_x, mid_y, mid_z] = [0, 1, 2].map(|axis| (from[axis] + to[axis]) / 2.0);
    let across = mid_x * mid_x + mid_y * mid_y;
    let on_quadric = (across + mid_z * mid_z * PER_POLAR_SQUARED) / EQUATORIAL_RADIUS_KM.powi(2);
    let normal_squared = (across + (mid_z * PER_POLAR_SQUARED).powi(2)) / on_quadric;
    let stretched = x * x + y * y + z * z * PER_POLAR_SQUARED;
    let bend = stretched * stretched / (chord_squared * normal_squared).max(f64::MIN_POSITIVE);
    (chord_squared < LONGEST_KM * LONGEST_KM)
        .then(|| chord_squared.sqrt() * (1.0 + bend / 24.0 + bend * bend * 3.0 / 640.0))
}

/// The same meridian, from -180 to 180.
pub fn wrap_longitude(lon: f64) -> f64 {
    if lon.abs() <= 180.0 { lon } else { longitude_near(lon, 0.0) }
}

/// The same meridian, within half a turn of `anchor`.
pub fn longitude_near(lon: f64, anchor: f64) -> f64 {
    lon - 360.0 * ((lon - anchor) / 360.0).round()
}

/// Earth-centred space, moved and turned so that the ground lies flat around the origin. Chords
/// keep their length, and coordinates nearby stay small enough for `f32`.
#[derive(Debug, Clone, Copy)]
pub struct LocalFrame {
    origin: [f64; 3],
    axes: [[f64; 3]; 3],
}

impl LocalFrame {
    pub fn at(place: LonLat) -> Self {
        Self::new(place.earth_centred(), place.lon.to_radians(), place.lat.to_radians())
    }

    /// Centred among the places, of which a sample of a thousand is enough.
    pub fn amid(places: impl ExactSizeIterator<Item = LonLat>) -> Self {
        let stride = places.len() / 1000 + 1;
        let sample: Vec<_> = places.step_by(stride).map(LonLat::earth_centred).collect();
        let [x, y, z] = [0, 1, 2]
            .map(|axis| sample.iter().map(|point| point[axis] / sample.len() as f64).sum::<f64>());
        Self::new([x, y, z], y.atan2(x), z.atan2(x.hypot(y)))
    }

    fn new(origin: [f64; 3], lon_radians: f64, lat_radians: f64) -> Self {
        let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
            (lon_radians.sin_cos(), lat_radians.sin_cos());
        let axes = [
            [-sin_lon, cos_lon, 0.0],
            [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
            [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
        ];
        Self { origin, axes }
    }

    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// Kilometres east, north and up to an Earth-centred point.
    pub fn position_of(&self, point: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| (0..3).map(|k| axis[k] * (point[k] - self.origin[k])).sum())
    }
}
