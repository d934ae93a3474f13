//! Configs, `init`, the sample and the examples.
