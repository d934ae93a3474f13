//! The solvers against brute force, plain formulas and published optima.

mod brute_force;
mod checks;
mod descriptions;
mod even_demand;
mod hitting_sets;
mod kernels;
mod plain_greedy;
mod published;
pub mod random;
mod reach;
mod repeatable;
mod rules;
mod several_tiles;
