//! Links the system's PROJ, the one that GDAL loads, so that a process never holds two.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Err(cause) = pkg_config::Config::new().atleast_version("9.0").probe("proj") {
        println!(
            "cargo::warning=pkg-config did not find PROJ 9 or later: {}",
            cause.to_string().trim()
        );
        println!("cargo::rustc-link-lib=proj");
    }
}
