use super::*;
use crate::rasters::writers::zip;

fn resume(folder: &Folder) -> String {
    planned(&airsite(folder, "run --resume").succeeds()).join(" ")
}

const ALL: &str = "Aler Bori Chas Dewas Eral";

#[test]
fn only_cities_whose_settings_changed_are_planned_again() {
    let folder = five_towns();
    assert_eq!(resume(&folder), ALL);
    let before = files(&folder, "outputs");
    edit(&folder, "pipeline.toml", "[satisfaction]", "# A remark.\n[satisfaction]");
    assert_eq!(resume(&folder), "");
    assert_same(&files(&folder, "outputs"), &before);

    edit(&folder, "towns.csv", "77.3", "77.31");
    assert_eq!(resume(&folder), "Bori");
    edit(&folder, "pipeline.toml", "theta_km = 2.0", "theta_km = 2.5");
    assert_eq!(resume(&folder), ALL);
    edit(&folder, "pipeline.toml", "[cities]", "[output]\nformats = ['csv']\n[cities]");
    assert_eq!(resume(&folder), ALL);
    assert_eq!(planned(&airsite(&folder, "run").succeeds()).len(), 5);
}

#[test]
fn a_project_that_has_moved_is_still_current() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    let other = Folder::new();
    for (name, bytes) in files(&folder, "") {
        other.write(&format!("copy/{name}"), bytes);
    }
    assert!(
        planned(&airsite(&other, "run copy/pipeline.toml --resume --threads 1").succeeds())
            .is_empty()
    );
}

#[test]
fn a_changed_input_is_noticed_though_its_size_and_date_are_the_same() {
    let folder = one_town();
    assert_eq!(resume(&folder), "Aler");
    let before = folder.path("people.tif").metadata().unwrap();
    write_people(&folder, 2.0);
    let file = std::fs::File::options().write(true).open(folder.path("people.tif")).unwrap();
    file.set_modified(before.modified().unwrap()).unwrap();
    assert_eq!(file.metadata().unwrap().len(), before.len());
    assert_eq!(resume(&folder), "Aler");
}

#[test]
fn sidecars_and_the_members_of_a_glob_are_inputs() {
    let folder = one_town();
    airsite(&folder, "run --out old").succeeds();
    edit(&folder, "pipeline.toml", "people.tif", "people*.tif");
    edit(
        &folder,
        "pipeline.toml",
        "[[city]]",
        "[constraints]\nexisting = 'old/aler/placements.shp'\n[[city]]",
    );
    assert_eq!([resume(&folder), resume(&folder)], ["Aler", ""]);

    folder.geotiff(
        "people_east.tif",
        "EPSG:4326",
        [78.0, 0.01, 0.0, 20.2, 0.0, -0.01],
        2,
        &[1.0; 4],
    );
    assert_eq!([resume(&folder), resume(&folder)], ["Aler", ""]);

    let mut table = std::fs::read(folder.path("old/aler/placements.dbf")).unwrap();
    let sensor = table.windows(7).position(|text| text == b"sensor ").unwrap();
    table[sensor..sensor + 7].copy_from_slice(b"monitor");
    folder.write("old/aler/placements.dbf", table);
    assert_eq!(resume(&folder), "Aler");
}

const FRAME: &str = "<SRS>EPSG:4326</SRS><GeoTransform>77, 0.01, 0, 20.2, 0, -0.01</GeoTransform>";

fn mosaic_of(member: &str) -> String {
    format!(
        r#"<VRTDataset rasterXSize="100" rasterYSize="20">{FRAME}
        <VRTRasterBand dataType="Float64" band="1"><SimpleSource>
        <SourceFilename relativeToVRT="1">{member}</SourceFilename>
        </SimpleSource></VRTRasterBand></VRTDataset>"#
    )
}

fn warped() -> String {
    let transform = "77,0.01,0,20.2,0,-0.01";
    format!(
        r#"<VRTDataset rasterXSize="100" rasterYSize="20" subClass="VRTWarpedDataset">{FRAME}
        <VRTRasterBand dataType="Float64" band="1" subClass="VRTWarpedRasterBand"/>
        <GDALWarpOptions><SourceDataset relativeToVRT="1">../people.tif</SourceDataset>
        <Transformer><GenImgProjTransformer>
        <SrcGeoTransform>{transform}</SrcGeoTransform><DstGeoTransform>{transform}</DstGeoTransform>
        </GenImgProjTransformer></Transformer>
        <BandList><BandMapping src="1" dst="1"/></BandList></GDALWarpOptions></VRTDataset>"#
    )
}

fn one_town_from(mosaic: &str) -> Folder {
    let folder = one_town();
    folder.write("mosaics/all.vrt", mosaic);
    edit(&folder, "pipeline.toml", "people.tif", "mosaics/all.vrt");
    folder
}

#[test]
fn the_members_of_a_mosaic_are_inputs() {
    for mosaic in [mosaic_of("../people.tif"), warped()] {
        let folder = one_town_from(&mosaic);
        assert_eq!([resume(&folder), resume(&folder)], ["Aler", ""]);
        write_people(&folder, 2.0);
        assert_eq!(resume(&folder), "Aler", "{mosaic}");
    }
}

#[test]
fn so_is_the_archive_that_holds_a_member() {
    let folder = one_town_from(&mosaic_of("/vsizip/people.zip/people.tif"));
    for scale in [1.0, 2.0] {
        write_people(&folder, scale);
        let people = std::fs::read(folder.path("people.tif")).unwrap();
        folder.write("people.zip", zip(&[("people.tif", &people)]));
        assert_eq!([resume(&folder), resume(&folder)], ["Aler", ""]);
    }
}

#[test]
fn a_failure_for_want_of_an_archive_ends_when_it_is_back() {
    let folder = one_town_from(&mosaic_of("/vsizip/people.zip/people.tif"));
    let bori = "[[city]]\nname = 'Bori'\ncenter = [77.3, 20.1]\nsize_km = 6\n\
                layers.population.path = 'people.tif'\n";
    folder.write("pipeline.toml", folder.text("pipeline.toml") + bori);
    airsite(&folder, "run").fails_with(&["all.vrt"]);
    let people = std::fs::read(folder.path("people.tif")).unwrap();
    folder.write("people.zip", zip(&[("people.tif", &people)]));
    airsite(&folder, "merge").fails_with(&["has not been planned yet"]);
}

#[test]
#[cfg(unix)]
fn the_members_of_a_linked_mosaic_are_beside_its_target() {
    let folder = one_town_from(&mosaic_of("../people.tif"));
    std::os::unix::fs::symlink("mosaics/all.vrt", folder.path("link.vrt")).unwrap();
    edit(&folder, "pipeline.toml", "mosaics/all.vrt", "link.vrt");
    assert_eq!([resume(&folder), resume(&folder)], ["Aler", ""]);
    write_people(&folder, 2.0);
    assert_eq!(resume(&folder), "Aler");
}

#[test]
fn a_plan_that_release_0_1_made_from_a_warped_raster_is_current() {
    // What commit 0219393 stored for this project. It overlooked the source.
    let former = "3f2f775712b2f6983702b3f8ef90b853cec670167199a7dd5f0e05e15eb2a67b";
    let folder = one_town_from(&warped());
    let warning = "did not record every file";
    assert_eq!(resume(&folder), "Aler");
    assert!(!airsite(&folder, "run --resume").succeeds().stderr.contains(warning));
    let record = "outputs/aler/.airsite-plan.json";
    edit(&folder, record, folder.json(record)["fingerprint"].as_str().unwrap(), former);
    assert_eq!(resume(&folder), "");
    for command in ["run --resume", "merge"] {
        assert!(airsite(&folder, command).succeeds().stderr.contains(warning));
    }
    edit(&folder, "pipeline.toml", "theta_km = 2.0", "theta_km = 2.5");
    assert_eq!(resume(&folder), "Aler");
}

#[test]
fn outputs_that_are_not_whole_are_written_again() {
    let folder = five_towns();
    airsite(&folder, "run").succeeds();
    let whole = results(&folder, "outputs");
    std::fs::remove_file(folder.path("outputs/aler/placements.shx")).unwrap();
    std::fs::remove_file(folder.path("outputs/summary.csv")).unwrap();
    folder.write("outputs/bori/summary.json", "");
    edit(&folder, "outputs/chas/placements.csv", "sensor", "censor");
    folder.write("outputs/dewas/.airsite-plan.json", "{\"format\": 1");
    assert_eq!(resume(&folder), "Aler Bori Chas Dewas");
    assert_same(&results(&folder, "outputs"), &whole);
}

#[test]
fn a_plan_of_another_version_is_current_unless_its_record_has_a_later_format() {
    let folder = one_town();
    let warning = "did not record every file";
    assert_eq!(resume(&folder), "Aler");
    assert!(!airsite(&folder, "run --resume").succeeds().stderr.contains(warning));
    let record = "outputs/aler/.airsite-plan.json";
    let version = concat!("\"version\":\"", env!("CARGO_PKG_VERSION"));
    edit(&folder, record, version, "\"version\":\"0.0.1");
    assert_eq!(resume(&folder), "");
    edit(&folder, record, "\"format\":1", "\"format\":2");
    assert_eq!(resume(&folder), "Aler");
}
