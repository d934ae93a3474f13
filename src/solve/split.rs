//! One budget shared among cities.
