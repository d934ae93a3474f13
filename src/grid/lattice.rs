//! The arithmetic of a rectangle of square cells.

use geo::{Coord, Rect};

#[derive(Debug, Clone, Copy)]
pub struct Lattice {
    pub west: f64,
    pub north: f64,
    pub size: f64,
    pub rows: usize,
    pub columns: usize,
}

impl Lattice {
    /// The x that is this many cells from the west edge. Every edge comes from here or from `y`,
    /// so that neighbours agree to the last bit.
    pub fn x(&self, columns: f64) -> f64 {
        self.west + columns * self.size
    }

    pub fn y(&self, rows: f64) -> f64 {
        self.north - rows * self.size
    }

    /// A point in cells east and south of the north-west corner.
    pub fn in_cells(&self, point: Coord) -> Coord {
        Coord { x: (point.x - self.west) / self.size, y: (self.north - point.y) / self.size }
    }

    pub fn number(&self, row: usize, column: usize) -> u32 {
        (row * self.columns + column + 1) as u32
    }

    pub fn row_column(&self, number: u32) -> (usize, usize) {
        let offset = number as usize - 1;
        (offset / self.columns, offset % self.columns)
    }

    pub fn centre(&self, number: u32) -> Coord {
        let (row, column) = self.row_column(number);
        Coord { x: self.x(column as f64 + 0.5), y: self.y(row as f64 + 0.5) }
    }

    pub fn square(&self, number: u32) -> Rect {
        let (row, column) = self.row_column(number);
        let (row, column) = (row as f64, column as f64);
        Rect::new((self.x(column), self.y(row + 1.0)), (self.x(column + 1.0), self.y(row)))
    }

    pub fn bounds(&self) -> Rect {
        Rect::new((self.west, self.y(self.rows as f64)), (self.x(self.columns as f64), self.north))
    }

    /// The cell that a point lies in. One on a shared edge goes to the cell east or south of it.
    pub fn number_at(&self, point: Coord) -> Option<u32> {
        let step = |at: f64, count: usize| {
            (0.0..=count as f64).contains(&at).then(|| (at as usize).min(count - 1))
        };
        let at = self.in_cells(point);
        Some(self.number(step(at.y, self.rows)?, step(at.x, self.columns)?))
    }

    /// Moves a point onto any cell edge or centre line that is within `reach` of it.
    pub fn snap(&self, point: Coord, reach: f64) -> Coord {
        let at = self.in_cells(point);
        let (x, y) = (self.x((at.x * 2.0).round() / 2.0), self.y((at.y * 2.0).round() / 2.0));
        Coord {
            x: if (x - point.x).abs() <= reach { x } else { point.x },
            y: if (y - point.y).abs() <= reach { y } else { point.y },
        }
    }
}
