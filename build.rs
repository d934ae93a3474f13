//! Links the system's PROJ, the one that GDAL loads, so that a process never holds two, marks an
//! old GDAL, and gives the Windows program its manifest.

use embed_manifest::manifest::{ActiveCodePage, Setting};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Err(cause) = pkg_config::Config::new().atleast_version("8.2").probe("proj") {
        println!(
            "cargo::warning=pkg-config did not find PROJ 8.2 or later: {}",
            cause.to_string().trim()
        );
        println!("cargo::rustc-link-lib=proj");
    }
    // For a test that needs a later GDAL to write its input.
    let gdal = std::env::var("DEP_GDAL_VERSION_NUMBER").ok().and_then(|text| text.parse().ok());
    if gdal.is_some_and(|version: u32| version < 3_06_00_00) {
        println!("cargo::rustc-cfg=gdal_before_3_6");
    }
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        // netCDF opens files by names in the process's code page, and only UTF-8 holds every name.
        let manifest = embed_manifest::new_manifest("airsite")
            .active_code_page(ActiveCodePage::Utf8)
            .long_path_aware(Setting::Enabled);
        embed_manifest::embed_manifest(manifest).expect("the manifest can be written");
    }
}
