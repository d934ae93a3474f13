//! The synthetic sample: a harbour city on an estuary, and the towns around it.

mod land;
mod rasters;
mod wards;

use std::fmt::Write;
use std::path::Path;

use crate::Result;

/// Kilometres east and north of the harbour.
const STATIONS: [(&str, &str, f64, f64); 4] = [
    ("Town Hall", "monitor", -3.1, 2.6),
    ("Port Gate", "sensor", -1.2, -2.2),
    ("Steel Works", "sensor", -8.3, -7.1),
    ("University", "sensor", -4.4, 9.2),
];

pub fn write(folder: &Path) -> Result<()> {
    rasters::write_population(&folder.join("synthetic_ppp_100m.tif"))?;
    rasters::write_emissions(&folder.join("synthetic_pm25_emissions.tif"))?;
    std::fs::write(folder.join("synthetic_wards.geojson"), wards::geojson())?;

    let mut stations = String::from("name,type,lon,lat\n");
    for (name, kind, east, north) in STATIONS {
        let (lon, lat) = land::lon_lat(east, north);
        writeln!(stations, "{name} (synthetic),{kind},{lon:.5},{lat:.5}")?;
    }
    std::fs::write(folder.join("synthetic_stations.csv"), stations)?;

    let mut towns = String::from("name,lon,lat,size_km\n");
    for (name, east, north, people) in land::TOWNS {
        let (lon, lat) = land::lon_lat(east, north);
        let size_km = if people > 200_000.0 { 12 } else { 9 };
        writeln!(towns, "Synthetic {name},{lon:.4},{lat:.4},{size_km}")?;
    }
    Ok(std::fs::write(folder.join("synthetic_towns.csv"), towns)?)
}
