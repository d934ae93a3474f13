//! Every real raster is read rightly, or refused by name.

use serde_json::Value;

use crate::support::{Finished, Folder, assert_near, number, shared};

/// Plans one sensor with these `[layers.*]` tables, in which `DATA` stands for the data's folder.
fn run(layers: &str, cell_km: f64, area: &str) -> (Folder, Finished) {
    let folder = Folder::new();
    let config = format!(
        "{layers}\n[grid]\ncell_km = {cell_km:?}\n[instruments]\nbudget = 3000\nmin_monitors = 0\n\
         [solver]\nmethod = 'greedy'\n[output]\nformats = ['csv']\n[[city]]\nname = 'a'\n{area}"
    );
    folder.write("pipeline.toml", config.replace("DATA", shared("data").to_str().unwrap()));
    let finished = folder.airsite(&["run"]);
    (folder, finished)
}

fn layer((folder, finished): (Folder, Finished), name: &str) -> Value {
    finished.succeeds();
    folder.json("outputs/a/summary.json")["layers"][name].clone()
}

#[test]
#[ignore = "needs ../shared"]
fn the_cases_have_the_totals_that_exactextract_finds() {
    for (city, people) in
        [("mumbai", 12_015_418.0), ("dhaka", 12_208_289.0), ("delhi", 17_069_470.0)]
    {
        let (folder, case) = (Folder::new(), shared(&format!("cases/{city}.toml")));
        let arguments =
            ["run", case.to_str().unwrap(), "--out", ".", "--set", "solver.method=greedy"];
        folder.airsite(&arguments).succeeds();
        let layers = &folder.json(&format!("{city}/summary.json"))["layers"];
        assert_near(number(&layers["population"]["total"]), people, 1e-5 * people);
        if city == "delhi" {
            assert_near(number(&layers["emissions"]["total"]), 48_216.0, 1.0);
            assert_near(number(&layers["emissions"]["covered_percent"]), 79.0, 0.5);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn areas_around_whole_rasters_hold_their_whole_populations() {
    // Bangladesh's is each pixel's density times its geodesic area, from pyproj.
    for (file, cell_km, bbox, people, tolerance) in [
        (
            "aruba/abw_ppp_2020_UNadj_constrained.tif",
            1.0,
            "-70.1, 12.4, -69.8, 12.7",
            106_766.0,
            1.0,
        ),
        ("bangladesh/bgd_pd_2020_1km.tif", 10.0, "87.9, 20.4, 92.8, 26.8", 166_863_476.0, 200.0),
        ("mumbai/census_2011_1km.tif", 0.7, "72.7, 18.8, 73.1, 19.4", 12_442_373.0, 2.0),
    ] {
        let kind = if file.contains("census") { "kind = 'count'" } else { "" };
        let layers = format!("[layers.population]\npath = 'DATA/{file}'\n{kind}");
        let layer = layer(run(&layers, cell_km, &format!("bbox = [{bbox}]")), "population");
        assert_near(number(&layer["total"]), people, tolerance);
    }
}

const MUMBAI: &str =
    "[layers.population]\npath = 'DATA/mumbai/census_2011_1km.tif'\nkind = 'count'";

#[test]
#[ignore = "needs ../shared"]
fn satellite_levels_reach_mumbais_coast() {
    for (month, least, most) in [("01", 62.5, 76.6), ("07", 20.2, 22.0)] {
        let file = format!("DATA/india/V5GL02.HybridPM25c_0p10.Asia.2020{month}-2020{month}.nc");
        let layers = format!("{MUMBAI}\n[layers.pm]\npath = '{file}'");
        let (folder, finished) = run(&layers, 1.0, "boundary = 'DATA/mumbai/wards.geojson'");
        let levels = folder.band("outputs/a/grid.tif", "pm");
        assert!(levels.iter().all(|level| level.is_nan() || (least..most).contains(level)));
        let layer = layer((folder, finished), "pm");
        assert_eq!((&layer["kind"], &layer["unit"]), (&"mean".into(), &"µg/m³".into()));
        assert!(number(&layer["covered_percent"]) < 99.0);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn edgar_5_is_found_west_of_greenwich_and_converted() {
    let layers = "[layers.population]\npath = 'DATA/aruba/abw_ppp_2020_UNadj_constrained.tif'\n\
                  [layers.methane]\npath = 'DATA/awkward/v50_CH4_2015.5.3x5.1.nc'";
    let layer = layer(run(layers, 1.0, "center = [-70.0, 12.5]\nsize_km = 10"), "methane");
    assert_eq!(layer["unit"], "t/yr");
    // The pixel that holds 290° E, 12.5° N, over 1e8 m² and a year, in tonnes.
    let expected = 1.951_497_4e-10 * 1e8 * 31_536_000.0 / 1000.0;
    assert_near(number(&layer["total"]), expected, 1e-6 * expected);
}

#[test]
#[ignore = "needs ../shared"]
fn the_interrupted_download_is_refused_even_where_its_pixels_arrived() {
    let layers = "[layers.population]\npath = 'DATA/awkward/global_pop_2020_CN_1km_cut_short.tif'";
    for centre in ["77.2, 28.6", "-100.0, 82.0"] {
        let (_, finished) = run(layers, 1.0, &format!("center = [{centre}]\nsize_km = 10"));
        finished.fails_with(&["cut_short.tif", "interrupted download"]);
    }
}
