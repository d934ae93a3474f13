//! Stored numbers to the values that they stand for.

use std::ops::RangeInclusive;

/// No quantity comes near this, and the fills of floating-point files (1e20, 3.4e38) are beyond it.
const HUGE: f64 = 0.999e20;
const USUAL_FILLS: [f32; 12] = [
    -999.0,
    -999.9,
    -999.99,
    -9999.0,
    -9999.9,
    -99999.0,
    -999_999.0,
    -9_999_999.0,
    -99_999_999.0,
    -32767.0,
    -32768.0,
    -2_147_483_648.0,
];

/// Fills too, often, but they could be real values.
pub const NINES: [f64; 3] = [9999.0, 99_999.0, 999_999.0];

#[derive(Debug, Clone, PartialEq)]
pub struct Encoding {
    pub scale: f64,
    pub offset: f64,
    /// Stored numbers that the file declares to be missing.
    pub nodata: Vec<f64>,
    /// Stored numbers outside this are missing too.
    pub valid: RangeInclusive<f64>,
    /// A stored number that is a fill by custom: the largest of an integer type, say.
    pub customary_fill: Option<f64>,
    pub is_integer: bool,
}

impl Default for Encoding {
    fn default() -> Self {
        Self {
            scale: 1.0,
            offset: 0.0,
            nodata: Vec::new(),
            valid: f64::NEG_INFINITY..=f64::INFINITY,
            customary_fill: None,
            is_integer: false,
        }
    }
}

impl Encoding {
    pub fn for_type(stored: gdal::raster::GdalDataType, nodata: Vec<f64>) -> Self {
        // A byte's 255 is too likely to be a real value.
        let largest = (stored.is_integer() && stored.bits() > 8 && nodata.is_empty())
            .then(|| 2f64.powi(i32::from(stored.bits()) - i32::from(stored.is_signed())) - 1.0);
        Self { nodata, customary_fill: largest, is_integer: stored.is_integer(), ..Self::default() }
    }

    /// In place, with NaN for what is missing. `nodata` is the user's, stored or scaled.
    /// Returns a fill value that nothing declared, if one was left out.
    pub fn decode(&self, values: &mut [f64], nodata: Option<f64>) -> Option<f64> {
        // A tag is often written with more digits, or fewer, than a 32-bit pixel has.
        let same = |a: f64, b: f64| a == b || !self.is_integer && a as f32 == b as f32;
        // Packing moves a true zero by up to half a step.
        let least =
            if self.is_integer && self.offset != 0.0 { -0.5 * self.scale.abs() } else { 0.0 };
        // Most files store values as they are, with any fill far outside them.
        let ordinary = 0.0..HUGE;
        let mut tags = self.nodata.iter().chain(&nodata).chain(&self.customary_fill);
        let is_plain = (self.scale, self.offset) == (1.0, 0.0)
            && self.valid == Self::default().valid
            && !tags.any(|tag| ordinary.contains(tag));
        let mut undeclared = None;
        for slot in values.iter_mut().filter(|slot| !(is_plain && ordinary.contains(*slot))) {
            let (stored, value) = (*slot, *slot * self.scale + self.offset);
            *slot = if !self.valid.contains(&stored)
                || self.nodata.iter().any(|&tag| same(tag, stored))
                || nodata.is_some_and(|tag| same(tag, stored) || tag as f32 == value as f32)
            {
                f64::NAN
            } else if (least..HUGE).contains(&value) && Some(stored) != self.customary_fill {
                value.max(0.0)
            } else if self.is_fill(stored) || value >= HUGE {
                undeclared = Some(stored);
                f64::NAN
            } else {
                value
            };
        }
        undeclared
    }

    fn is_fill(&self, stored: f64) -> bool {
        stored.abs() >= HUGE
            || Some(stored) == self.customary_fill
            || USUAL_FILLS.contains(&(stored as f32))
    }
}

/// One of `NINES` that two neighbours both hold, which real data hardly ever does.
pub fn repeated_nines(values: &[f64]) -> Option<f64> {
    let is_repeat =
        |pair: &&[f64]| pair[0] >= NINES[0] && pair[0] == pair[1] && NINES.contains(&pair[0]);
    values.windows(2).find(is_repeat).map(|pair| pair[0])
}

/// Adds decoded values. A negative one survives, so that no larger positive one can hide it.
pub fn add_levels(a: f64, b: f64) -> f64 {
    if a < 0.0 || b < 0.0 { a.min(b) } else { a + b }
}

/// The same, except that one missing value does not make the sum missing.
pub fn add_amounts(a: f64, b: f64) -> f64 {
    if a >= 0.0 && b >= 0.0 { a + b } else { a.min(b) }
}

#[cfg(test)]
mod tests {
    use gdal::raster::GdalDataType;

    use super::*;

    fn decoded(encoding: &Encoding, stored: f64) -> (Option<f64>, Option<f64>) {
        let mut values = [stored];
        let undeclared = encoding.decode(&mut values, None);
        (Some(values[0]).filter(|value| !value.is_nan()), undeclared)
    }

    #[test]
    fn usual_fills_are_left_out_and_reported_but_other_negatives_stay() {
        let plain = Encoding::default();
        for fill in [-99999.0, f64::from(-999.9f32), f64::from(f32::MIN), 9.97e36, f64::INFINITY] {
            assert_eq!(decoded(&plain, fill), (None, Some(fill)));
        }
        assert_eq!(decoded(&plain, f64::NAN), (None, None));
        assert_eq!(decoded(&plain, -1.0), (Some(-1.0), None));
        assert_eq!(decoded(&plain, 99999.0), (Some(99999.0), None));
    }

    #[test]
    fn a_tag_matches_its_pixel_in_single_precision() {
        let encoding = Encoding::for_type(GdalDataType::Float32, vec![-0.1]);
        assert_eq!(decoded(&encoding, f64::from(-0.1f32)), (None, None));
    }

    #[test]
    fn the_largest_integer_is_a_fill_unless_another_is_declared() {
        let untagged = Encoding::for_type(GdalDataType::UInt16, Vec::new());
        assert_eq!(decoded(&untagged, 65535.0), (None, Some(65535.0)));
        let tagged = Encoding::for_type(GdalDataType::UInt16, vec![0.0]);
        assert_eq!(decoded(&tagged, 65535.0), (Some(65535.0), None));
    }

    #[test]
    fn a_packed_number_that_looks_like_a_fill_is_a_value() {
        let stored = Encoding::for_type(GdalDataType::Int16, vec![-32768.0]);
        let packed = Encoding { scale: 0.5, offset: 16383.4, ..stored };
        assert_eq!(decoded(&packed, -9999.0), (Some(11383.9), None));
        assert_eq!(decoded(&packed, -32767.0), (Some(0.0), None));
    }
}
