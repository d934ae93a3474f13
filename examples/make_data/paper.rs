//! Tables C1 and C2 of Ajnoti, Gehlot and Tripathi, "Hybrid Instruments Network Optimization for
//! Air Quality Monitoring". The paper gives no position, so they are put in Surat.

use std::path::Path;

use crate::Result;
use crate::geotiff::{Frame, GeoTiff};

const PEOPLE_PER_KM2: [f32; 9] =
    [65646.0, 29660.0, 15504.0, 9487.0, 2984.0, 2260.0, 2042.0, 2393.0, 1711.0];
const KILOTONNES_A_YEAR: [f32; 9] =
    [0.143405, 0.120589, 0.097773, 0.114025, 0.142434, 0.170843, 0.084646, 0.16428, 0.243914];

pub fn write(folder: &Path) -> Result<()> {
    let file = |description, unit| GeoTiff {
        frame: Frame { west: -1500.0, north: 1500.0, pixel: 1000.0, columns: 3, rows: 3 },
        crs: "+proj=laea +lon_0=72.83 +lat_0=21.17 +datum=WGS84",
        description,
        unit,
        big: false,
    };
    file("Ajnoti, Gehlot and Tripathi, table C1: people per km2", None)
        .write(&folder.join("population.tif"), |_| PEOPLE_PER_KM2.into())?;
    file("Ajnoti, Gehlot and Tripathi, table C2: PM2.5", Some("kt/yr"))
        .write(&folder.join("emissions.tif"), |_| KILOTONNES_A_YEAR.into())
}
