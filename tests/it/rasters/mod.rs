//! Layers in every layout, and their sums.
