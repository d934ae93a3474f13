//! Money that buys no gain stays unspent.

use super::field::{Field, LANES};
use super::lazy::NO_GAIN;
use super::median::{CLOSED, Network};

/// Offers each site whose loss is nothing to `give_up`, last first, and forgets those that it takes.
/// `give_up` is told the site's place in the list.
pub fn drop_idle(field: &Field, sites: &[u32], mut give_up: impl FnMut(usize) -> bool) {
    let mut network = Network::new(field, sites, sites.len());
    for index in (0..sites.len()).rev() {
        if is_idle(&network, index) && give_up(index) {
            network.relocate(index, CLOSED);
        }
    }
}

/// Rounding can credit a site on top of an existing station with a sliver, so a small loss is
/// worked out again precisely.
fn is_idle(network: &Network, facility: usize) -> bool {
    let (field, site) = (network.field, network.sites()[facility] as usize);
    if network.losses()[facility] > 100.0 * field.relative_error() {
        return false;
    }
    let (mut loss, (_, second)) = (0.0, network.levels());
    field.visit(site, second, &mut |tile, benefit| {
        for cell in field
            .cells
            .tiling
            .slots_of(tile)
            .filter(|&cell| network.owner(cell) as usize == facility)
        {
            let level = field.precise(cell, site).min(f64::from(benefit[cell % LANES]));
            loss += field.cells.weight(cell)
                * (level - f64::from(second.values[tile][cell % LANES])).max(0.0);
        }
    });
    loss < NO_GAIN
}
