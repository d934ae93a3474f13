//! What `download` asks for, and where it puts it.

use super::*;

#[test]
fn each_product_is_fetched_once_and_credited() {
    let user = User::new();
    for (product, path, credit) in
        [("worldpop", WORLDPOP, "WorldPop"), ("edgar", EDGAR, "EDGAR"), ("cities", CITIES, "UCDB")]
    {
        let said = user.airsite(&["download", product, "--country=india"]).succeeds().stdout;
        let [file, credits] = said.lines().collect::<Vec<_>>()[..] else { panic!("{said}") };
        assert!(std::path::Path::new(file).is_file() && file.ends_with(name(path)), "{file}");
        assert!(credits.contains(credit) && credits.contains("CC BY 4.0"), "{credits}");
        let again = user.airsite(&["download", product, "--country=IND", "--quiet"]).succeeds();
        assert_eq!((again.stdout, again.stderr), (said, String::new()));
        assert_eq!(user.server.requests(), [path]);
    }
}

#[test]
fn the_year_and_the_resolution_choose_the_file() {
    let user = User::new();
    user.airsite(&["download", "worldpop", "--country=bgd", "--year=2020", "--resolution=100m"]);
    user.airsite(&["download", "edgar", "--year=2015"]);
    let finer = "data.worldpop.org/GIS/Population/Global_2015_2030/R2025A/2020/BGD/v1/100m/constrained/bgd_pop_2020_CN_100m_R2025A_v1.tif";
    assert_eq!(user.server.requests(), [finer, &EDGAR.replace("_2022_", "_2015_")]);
}

#[test]
fn what_no_publisher_has_is_refused_before_any_request() {
    let user = User::new();
    for (line, words) in [
        ("worldpop", "--country IND"),
        ("worldpop --country=Indai", "IND for India"),
        ("worldpop --country=IND --year=2014", "2015 to 2030"),
        ("ghs-pop --country=IND --year=2022", "steps of 5"),
        ("edgar --year=2023", "to 2022"),
        ("edgar --resolution=100m", "--resolution"),
        ("cities --year=2020", "--year"),
    ] {
        let arguments: Vec<_> = ["download"].into_iter().chain(line.split(' ')).collect();
        user.airsite(&arguments).fails_with(&[words]);
    }
    assert_eq!(user.server.requests(), [""; 0]);
}

#[test]
fn a_folder_gets_a_copy_over_no_other_file() {
    let user = User::new();
    let (download, copy) = (["download", "edgar", "--to=a/b"], format!("a/b/{}", name(EDGAR)));
    for _ in 0..2 {
        user.airsite(&download).succeeds();
        assert!(std::fs::read(user.folder.path(&copy)).unwrap() == *EMISSIONS);
    }
    user.airsite(&["download", "edgar", "--out=c"]).succeeds();
    assert_eq!(user.files("c"), [name(EDGAR)]);
    user.folder.write(&copy, "mine");
    user.airsite(&download).fails_with(&["is there already"]);
    assert_eq!((user.folder.text(&copy).as_str(), user.files("a/b").len()), ("mine", 1));
}

#[test]
fn ghs_pop_may_lack_a_tile_of_sea_but_not_one_with_a_city() {
    let set = "GHS_POP_E2025_GLOBE_R2023A_54009_1000";
    let folder = "jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A";
    let tile = |place| format!("{folder}/{set}/V1-0/tiles/{set}_V1_0_{place}.zip");
    let user = User::new();
    let serve = |place| user.server.serve(&tile(place), [Reply::File(zip(&[("x.tif", b"")]))]);
    // India's cities here lie in R7_C26, R6_C26 and R6_C27, so their box has R7_C27 too.
    let download = ["download", "ghs-pop", "--country=IND", "--to=tiles"];
    serve("R6_C26");
    serve("R6_C27");
    user.airsite(&download).fails_with(&["R7_C26", "404"]);
    serve("R7_C26");
    user.server.requests();
    user.airsite(&download).succeeds();
    assert_eq!(user.server.requests(), ["R7_C26", "R7_C27"].map(tile));
    assert_eq!(user.files("tiles").len(), 3);
}
