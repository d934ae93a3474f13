//! Seeded randomness that is a function of place, so that tiles agree wherever they meet.

#[derive(Clone, Copy)]
pub struct Noise(pub u64);

impl Noise {
    /// From 0 to 1, unrelated between one point and the next.
    pub fn white(self, x: i64, y: i64) -> f64 {
        let mut bits = (x as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            ^ (y as u64).wrapping_mul(0xc2b2_ae3d_27d4_eb4f)
            ^ self.0.wrapping_mul(0x1656_67b1_9e37_79f9);
        for _ in 0..2 {
            bits = (bits ^ (bits >> 31)).wrapping_mul(0xd6e8_feb8_6659_fd93);
        }
        (bits >> 11) as f64 / (1u64 << 53) as f64
    }

    /// From −1 to 1, changing over a distance of about 1.
    pub fn smooth(self, x: f64, y: f64) -> f64 {
        let (column, row) = (x.floor() as i64, y.floor() as i64);
        let ease = |t: f64| t * t * (3.0 - 2.0 * t);
        let (across, up) = (ease(x - column as f64), ease(y - row as f64));
        let along = |row| {
            let left = self.white(column, row);
            left + across * (self.white(column + 1, row) - left)
        };
        let below = along(row);
        2.0 * (below + up * (along(row + 1) - below)) - 1.0
    }

    /// Patches about `size` across, with finer detail. Each level is turned to hide its lattice.
    pub fn rough(self, x: f64, y: f64, size: f64, levels: u32) -> f64 {
        let (mut x, mut y, mut strength, mut sum) = (x / size, y / size, 1.0, 0.0);
        for _ in 0..levels {
            (x, y) = (0.8 * x - 0.6 * y + 17.3, 0.6 * x + 0.8 * y + 5.7);
            sum += strength * self.smooth(x, y);
            (x, y, strength) = (2.3 * x, 2.3 * y, 0.6 * strength);
        }
        sum
    }
}
