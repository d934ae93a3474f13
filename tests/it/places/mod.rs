//! Boundaries, zones, stations and tables.
