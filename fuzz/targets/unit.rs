#![no_main]

// It depends on nothing else, so it needs no way in through the library.
#[allow(dead_code)]
#[path = "../../src/input/raster/unit.rs"]
mod unit;

use unit::Unit;

libfuzzer_sys::fuzz_target!(|text: &str| {
    for unit in [Unit::parse(text), Unit::parse(&Unit::in_heading(text))].into_iter().flatten() {
        assert!(unit.factor.is_finite() && unit.factor > 0.0, "{text:?} gives {}", unit.factor);
    }
});
