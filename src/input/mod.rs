//! Users' files to plain arrays and `geo` types.

pub mod archive;
pub mod raster;
pub mod source;
pub mod table;
pub mod text;
pub mod vector;
pub mod wording;
