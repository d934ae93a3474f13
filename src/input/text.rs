//! Bytes to text, whatever saved them.

use crate::error::Result;

/// Honours a byte-order mark, and the `encoding` label where one is given.
pub fn decode(_bytes: &[u8], _encoding: Option<&str>) -> Result<String> {
    todo!()
}
