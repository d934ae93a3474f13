//! Evenly spaced coordinates, recovered from numbers that were rounded when they were stored.

/// How far from its place a coordinate may lie, as a share of the spacing.
const SLACK: f64 = 0.05;
/// The same in a table, where 1/120° may be printed with three decimals.
const PRINTED_SLACK: f64 = 0.13;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    pub first: f64,
    /// Negative where the coordinates fall.
    pub step: f64,
    pub count: usize,
}

impl Axis {
    /// `None` unless there are two coordinates or more, evenly spaced.
    pub fn through(coordinates: &[f64]) -> Option<Self> {
        let (&first, &last) = (coordinates.first()?, coordinates.last()?);
        let step = (last - first) / (coordinates.len() - 1) as f64;
        let axis = Self { first, step, count: coordinates.len() };
        let is_even =
            |(index, &value): (usize, &f64)| ((value - first) / step - index as f64).abs() <= SLACK;
        coordinates.iter().enumerate().all(is_even).then(|| axis.tidied(coordinates))
    }

    /// The axis of sorted, distinct coordinates among which some are left out.
    pub fn under(coordinates: &[f64], step: Option<f64>) -> Option<Self> {
        let (&first, &last) = (coordinates.first()?, coordinates.last()?);
        let gaps = || coordinates.windows(2).map(|pair| pair[1] - pair[0]);
        let rough = step.or_else(|| {
            let least = gaps().min_by(f64::total_cmp)?;
            let single: Vec<f64> = gaps().filter(|gap| *gap < 1.5 * least).collect();
            Some(single.iter().sum::<f64>() / single.len() as f64)
        })?;
        let steps: f64 = gaps().map(|gap| (gap / rough).round()).sum();
        let step = if steps > 0.0 { (last - first) / steps } else { rough };
        let axis = Self { first, step, count: (steps as usize).checked_add(1)? };
        let fits = (step / rough - 1.0).abs() < SLACK
            && axis.count <= i32::MAX as usize
            && coordinates.iter().all(|&value| axis.index_of(value).is_some());
        fits.then(|| axis.tidied(coordinates))
    }

    pub fn index_of(&self, coordinate: f64) -> Option<usize> {
        let place = (coordinate - self.first) / self.step;
        let index = place.round();
        ((place - index).abs() <= PRINTED_SLACK && (0.0..self.count as f64).contains(&index))
            .then_some(index as usize)
    }

    /// Whether the coordinates are whole multiples of the spacing, as pixels' edges usually are.
    pub fn is_on_multiples(&self) -> bool {
        let steps = self.first / self.step;
        (steps - steps.round()).abs() < 1e-6
    }

    /// Publishers use round numbers: 0.1° from 0.05°, or 1/120°. Stored in 32 bits or printed
    /// short, these are metres out. They are put back where they explain the coordinates as well.
    fn tidied(self, coordinates: &[f64]) -> Self {
        let worst_miss = |axis: &Self| {
            let misses = coordinates.iter().map(|&value| {
                let index = ((value - self.first) / self.step).round();
                (axis.first + index * axis.step - value).abs()
            });
            misses.fold(0.0, f64::max)
        };
        let largest = coordinates.iter().fold(0.0, |largest, value| value.abs().max(largest));
        let is_single = coordinates.iter().all(|&value| f64::from(value as f32) == value);
        let rounding = if is_single { largest * f64::from(f32::EPSILON) } else { 0.0 };
        let allowed =
            (2.0 * worst_miss(&self)).max(rounding).min(PRINTED_SLACK / 2.0 * self.step.abs());

        let steps = [1.0 / (1.0 / self.step).round(), (self.step * 1e4).round() / 1e4];
        let half_steps = |step: f64| (self.first / step * 2.0).round() * step / 2.0;
        (steps.into_iter().filter(|step| step.is_normal()))
            .map(|step| Self { first: half_steps(step), step, ..self })
            .find(|round| worst_miss(round) <= allowed)
            .unwrap_or(self)
    }
}

/// GDAL's six numbers, where the coordinates lie at this share of a pixel from its first corner.
pub fn transform(x: Axis, y: Axis, share: f64) -> [f64; 6] {
    [x.first - share * x.step, x.step, 0.0, y.first - share * y.step, 0.0, y.step]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn single_precision_is_undone() {
        let stored: Vec<f64> =
            (0..3600).map(|i| f64::from((0.05 + 0.1 * f64::from(i)) as f32)).collect();
        assert_eq!(Axis::through(&stored), Some(Axis { first: 0.05, step: 0.1, count: 3600 }));
    }

    #[test]
    fn an_axis_that_is_not_round_is_left_as_it_is() {
        let axis = Axis::through(&[88.0195, 88.0275, 88.0355]).unwrap();
        assert_eq!(axis.first, 88.0195);
    }

    #[test]
    fn uneven_or_single_coordinates_make_no_axis() {
        for coordinates in [&[0.0, 1.0, 2.5][..], &[1.0], &[1.0, 1.0], &[0.0, f64::NAN, 2.0], &[]] {
            assert_eq!(Axis::through(coordinates), None, "{coordinates:?}");
        }
    }

    #[test]
    fn short_decimals_with_long_gaps_keep_their_places() {
        let places = (0..400).chain(2000..3500);
        let printed = |i: i32| ((68.0 + (f64::from(i) + 0.5) / 120.0) * 1e4).round() / 1e4;
        let axis = Axis::under(&places.map(printed).collect::<Vec<_>>(), None).unwrap();
        assert_eq!((axis.step, axis.count), (1.0 / 120.0, 3500));
        assert_eq!(axis.index_of(printed(2345)), Some(2345));
    }
}
