//! SVG path data, kept to a size that a page can carry.

use std::collections::HashSet;
use std::fmt::Write;

use geo::{Coord, LineString, Simplify, Vector2DOps};
use minijinja::Value;

/// In the units of a drawing, which are about a pixel.
const FINEST_DETAIL: f64 = 0.5;

/// A position, to the tenth of a unit that anyone could see.
pub fn short(position: f64) -> f64 {
    (position * 10.0).round() / 10.0
}

/// The lines, with as much detail as `most_vertices` allows.
pub fn lines(lines: &[LineString], most_vertices: usize) -> Value {
    let mut detail = FINEST_DETAIL;
    loop {
        let kept: Vec<_> = lines.iter().filter_map(|line| thinned(line, detail)).collect();
        if kept.iter().map(|line| line.0.len()).sum::<usize>() <= most_vertices {
            let mut path = String::new();
            for line in &kept {
                trace(&mut path, line.coords().copied());
            }
            return Value::from_safe_string(path);
        }
        detail *= 2.0;
    }
}

/// `None` if all of it is smaller than `detail`.
fn thinned(line: &LineString, detail: f64) -> Option<LineString> {
    let mut points: Vec<Coord> = line.coords().copied().filter(|point| point.is_finite()).collect();
    let last = *points.last()?;
    // This linear pass spares the slower one most of a dense outline.
    points.dedup_by(|point, kept| (*point - *kept).magnitude_squared() < detail * detail);
    if points.len() < 2 {
        return None;
    }
    points.push(last);
    Some(LineString::new(points).simplify(detail / 2.0))
}

/// One line through all the points.
pub fn polyline(points: impl IntoIterator<Item = Coord>) -> Value {
    let mut path = String::new();
    trace(&mut path, points);
    Value::from_safe_string(path)
}

fn trace(path: &mut String, points: impl IntoIterator<Item = Coord>) {
    for (index, point) in points.into_iter().enumerate() {
        let before = if index == 0 { 'M' } else { ' ' };
        let _ = write!(path, "{before}{} {}", short(point.x), short(point.y));
    }
}

/// Strokes of no length, which round caps turn into dots.
pub fn dots(points: impl IntoIterator<Item = Coord>) -> Value {
    let dots = points.into_iter().map(|point| format!("M{} {}h0", short(point.x), short(point.y)));
    Value::from_safe_string(dots.collect())
}

/// No more than `most` of the points, evenly thinned where they crowd.
pub fn scattered(mut points: Vec<Coord>, most: usize) -> Vec<Coord> {
    points.retain(|point| point.is_finite());
    let mut spacing = FINEST_DETAIL;
    while points.len() > most {
        let mut taken = HashSet::new();
        points.retain(|point| taken.insert([point.x, point.y].map(|at| (at / spacing) as i64)));
        spacing *= 2.0;
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_jagged_coast_is_thinned_to_its_allowance() {
        let coast = (0..2000).map(|step| (f64::from(step) * 0.4, f64::from(step % 2) * 3.0));
        let path = lines(&[coast.collect()], 500).to_string();
        let vertices = path.split(' ').count() / 2;
        assert!((2..=500).contains(&vertices), "{vertices}");
        assert!(path.starts_with("M0 0") && path.ends_with("799.6 3"), "{path}");
    }
}
