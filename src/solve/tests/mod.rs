//! The solvers against brute force, plain formulas and published optima.

mod brute_force;
mod kernels;
mod plain_greedy;
mod published;
mod random;
mod repeatable;
mod rules;
