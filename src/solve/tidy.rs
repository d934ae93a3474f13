//! Money that buys no gain stays unspent.

use super::field::Field;
use super::lazy::NO_GAIN;
use super::median::{CLOSED, Network};

/// Offers each site whose loss is nothing to `give_up`, last first, and forgets those that it takes.
/// `give_up` is told the site's place in the list.
pub fn drop_idle(field: &Field, sites: &[u32], mut give_up: impl FnMut(usize) -> bool) {
    let mut network = Network::new(field, sites, sites.len());
    for index in (0..sites.len()).rev() {
        if network.losses()[index] < NO_GAIN && give_up(index) {
            network.relocate(index, CLOSED);
        }
    }
}
