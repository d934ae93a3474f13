//! The sizes at which the solver changes its method. None affects what is proved.
//!
//! They are parameters so that the tests can take a problem that is small enough for brute force
//! down the paths of a large one.

#[derive(Debug, Clone, Copy)]
pub struct Thresholds {
    /// A grid with more cells than this, in all and for each facility, is first solved on a coarser
    /// copy. Below it the copy saves less time than it takes.
    pub coarse_start_cells: usize,
    pub coarse_start_cells_per_facility: usize,
    /// Its tiles must also be narrower than this, in units of θ, or merging cells would change the problem.
    pub coarse_start_tile_width: f32,
    /// With more sites than this for each facility, the coarse copy of a rough search keeps only one
    /// site in four. Any other keeps all, as the multipliers then suit the fine grid much better.
    pub thinned_sites_per_facility: usize,
    /// Beyond this many pairs of a site and a tile, the restricted master does not store their benefits.
    pub stored_benefits: usize,
    /// From this many cells, lazy greedy bounds gains by aggregated demand before it works them out.
    pub aggregation_cells: usize,
    /// Below this much work in an iteration, waking other threads costs more than it saves.
    pub parallel_work: usize,
    /// Beyond this many pairs of a cell and a chosen site, monitors are assigned greedily.
    pub monitor_search_pairs: usize,
    /// Pairs of a zone and a site looked at before the hitting set's search settles for what it has:
    /// a quarter of a second.
    pub hitting_set_work: usize,
}

impl Default for Thresholds {
    fn default() -> Self {
        Self {
            coarse_start_cells: 8000,
            coarse_start_cells_per_facility: 100,
            coarse_start_tile_width: 1.2,
            thinned_sites_per_facility: 150,
            stored_benefits: 4_000_000,
            aggregation_cells: 5000,
            parallel_work: 8_000,
            monitor_search_pairs: 20_000_000,
            hitting_set_work: 200_000_000,
        }
    }
}
