//! Files that cannot give a right answer are refused by name.

use gdal::{Dataset, DriverManager};

use super::scene::{AMOUNTS, COLUMNS, ROWS, Scene};
use super::writers::{NetCdf, bytes, convert, gzip, tiled, zip};

#[track_caller]
fn refuses(scene: &Scene, name: &str, words: &[&str]) {
    let finished = scene.run(&format!("path = '{name}'; kind = 'count'"));
    let finished = finished.fails_with(&[name]).fails_with(words);
    assert!(!finished.stderr.contains("ERROR") && !finished.stderr.contains("airsite-"));
}

#[test]
fn a_missing_file_or_an_empty_glob() {
    let scene = Scene::new();
    refuses(&scene, "absent.tif", &["no such file"]);
    refuses(&scene, "absent_*.tif", &["no file matches"]);
}

#[test]
fn an_interrupted_download() {
    let scene = Scene::new();
    tiled(&scene, "whole.tif", &[&AMOUNTS], |_, _| {});
    let whole = bytes(&scene, "whole.tif");
    let (zipped, gzipped) = (zip(&[("a.tif", &whole)]), gzip(&whole));
    for (name, content) in [
        ("a.tif", &whole[..whole.len() - 9]),
        ("b.tif", &whole[..20]),
        ("c.tif", &[]),
        ("d.tif", &[0; 4096]),
        ("a.zip", &zipped[..zipped.len() / 2]),
        ("b.zip", &zip(&[("a.tif", &whole[..20])])),
        ("a.tif.gz", &gzipped[..gzipped.len() - 9]),
    ] {
        scene.folder.write(name, content);
        refuses(&scene, name, &["interrupted download"]);
    }
}

#[test]
fn bare_pixels_that_are_not_all_that_their_header_describes() {
    let scene = Scene::new();
    tiled(&scene, "source.tif", &[&AMOUNTS], |_, _| {});
    let source = Dataset::open(scene.folder.path("source.tif")).unwrap();
    for (driver, stem) in [("ENVI", "a"), ("EHdr", "b")] {
        let (own, other) = (format!("{stem}.bil"), format!("{stem}.jp2"));
        convert(&source, driver, &scene.folder.path(&own), &[]);
        let whole = bytes(&scene, &own);
        let padded = [&whole[..], &[1; 4]].concat();
        for (name, content) in [(&own, &padded), (&other, &whole)] {
            scene.folder.write(name, content);
            scene.run(&format!("path = '{name}'; kind = 'count'")).succeeds();
        }
        // 24 pixels of four bytes.
        scene.folder.write(&other, &padded);
        refuses(&scene, &other, &["has 100 bytes", ".hdr beside it describes 96"]);
        scene.folder.write(&own, &whole[..80]);
        refuses(&scene, &own, &["has 80 bytes", "cut short"]);
    }
    // Four bytes before the pixels account for the longer files, whatever a `.aux.xml` remembers.
    let envi = scene.folder.text("a.hdr");
    scene.folder.write("a.hdr", envi.replace("header offset = 0", "header offset = 4"));
    scene.folder.write("b.hdr", scene.folder.text("b.hdr") + "SKIPBYTES 4\n");
    let pixels = &bytes(&scene, "a.jp2")[..96];
    for stem in ["a", "b"] {
        scene.folder.write(&format!("{stem}.jp2"), [&[1; 4], pixels].concat());
        scene.run(&format!("path = '{stem}.jp2'; kind = 'count'")).succeeds();
        scene.folder.write(&format!("{stem}.bil"), pixels);
        refuses(&scene, &format!("{stem}.bil"), &["describes 100"]);
    }
    scene.folder.write("a.hdr", envi + "file compression = 1\n");
    let packed = gzip(pixels);
    scene.folder.write("a.bil", &packed);
    scene.run("path = 'a.bil'; kind = 'count'").succeeds();
    scene.folder.write("a.bil", &packed[..packed.len() - 20]);
    refuses(&scene, "a.bil", &["cut short"]);
}

#[test]
fn a_mosaic_with_a_member_that_is_cut_short_or_absent() {
    let scene = Scene::new();
    tiled(&scene, "source.tif", &[&AMOUNTS], |_, _| {});
    let source = Dataset::open(scene.folder.path("source.tif")).unwrap();
    let transform = scene.transform().map(|term| term.to_string()).join(",");
    let mosaic = |name: &str, member: &str| {
        let text = format!(
            r#"<VRTDataset rasterXSize="{COLUMNS}" rasterYSize="{ROWS}"><GeoTransform>{transform}</GeoTransform>
            <VRTRasterBand dataType="Float32" band="1"><SimpleSource>
            <SourceFilename relativeToVRT="1">{member}</SourceFilename>
            </SimpleSource></VRTRasterBand></VRTDataset>"#
        );
        scene.folder.write(name, text);
    };
    mosaic("outer.vrt", "inner.vrt");
    let run = || scene.run("path = 'outer.vrt'; kind = 'count'");
    convert(&source, "ENVI", &scene.folder.path("a.dat"), &[]);
    NetCdf::lon_lat(&scene.lons()).floats("e", "lat lon", &AMOUNTS, "").write(&scene, "b.nc", 3);
    for (file, member) in [("a.dat", "a.dat"), ("b.nc", "b.nc"), ("b.nc", r#"NETCDF:"b.nc":e"#)] {
        mosaic("inner.vrt", member);
        run().succeeds();
        let whole = bytes(&scene, file);
        scene.folder.write(file, &whole[..whole.len() - 8]);
        run().fails_with(&[file, "cut short"]);
        scene.folder.write(file, whole);
    }
    let warped = format!(
        r#"<VRTDataset rasterXSize="{COLUMNS}" rasterYSize="{ROWS}" subClass="VRTWarpedDataset">
        <GeoTransform>{transform}</GeoTransform><VRTRasterBand dataType="Float32" band="1" subClass="VRTWarpedRasterBand"/>
        <GDALWarpOptions><SourceDataset relativeToVRT="1">a.dat</SourceDataset></GDALWarpOptions></VRTDataset>"#
    );
    scene.folder.write("inner.vrt", warped);
    scene.folder.write("a.dat", [0; 8]);
    run().fails_with(&["a.dat", "cut short"]);
    mosaic("inner.vrt", "absent.tif");
    run().fails_with(&["outer.vrt", "lists is missing"]);
}

#[test]
fn what_is_no_raster() {
    let scene = Scene::new();
    for name in ["page.tif", "page.nc", "page.zip"] {
        scene.folder.write(name, "\n<!DOCTYPE html><html><body>Sign in</body></html>");
        refuses(&scene, name, &["web page"]);
    }
    scene.folder.write("words.tif", "Not found");
    refuses(&scene, "words.tif", &["not a raster"]);
    scene.folder.write("prose.zip", zip(&[("readme.txt", b"Cite us."), ("paper.pdf", b"%PDF")]));
    refuses(&scene, "prose.zip", &["paper.pdf, readme.txt"]);
}

#[test]
fn an_archive_that_would_fill_the_disk() {
    let scene = Scene::new();
    let mut archive = zip(&[("a.tif", b"II*\0")]);
    // The unpacked size stands 22 bytes into the member's header and 24 into its directory entry.
    for (mark, place) in [(b"PK\x03\x04", 22), (b"PK\x01\x02", 24)] {
        let start = archive.windows(4).position(|bytes| bytes == mark).unwrap() + place;
        archive[start..start + 4].copy_from_slice(&4_000_000_000u32.to_le_bytes());
    }
    scene.folder.write("a.zip", archive);
    refuses(&scene, "a.zip", &["unpacks to more than 1.0 GB"]);
}

#[test]
fn coordinates_in_metres_without_a_true_crs_or_none_at_all() {
    let scene = Scene::new();
    let metres = [700_000.0, 1000.0, 0.0, 3_170_000.0, 0.0, -1000.0];
    let driver = DriverManager::get_driver_by_name("GTiff").unwrap();
    let create =
        |name, bands| driver.create(scene.folder.path(name), COLUMNS, ROWS, bands).unwrap();
    create("bare.tif", 1).set_geo_transform(&metres).unwrap();
    refuses(&scene, "bare.tif", &["no CRS", "metres", "crs ="]);
    scene.folder.geotiff("false.tif", "EPSG:4326", metres, COLUMNS, &AMOUNTS);
    refuses(&scene, "false.tif", &["EPSG:4326", "metres", "crs ="]);
    create("adrift.tif", 1).close().unwrap();
    refuses(&scene, "adrift.tif", &["where on Earth"]);
    create("map.tif", 3).set_geo_transform(&scene.transform()).unwrap();
    refuses(&scene, "map.tif", &["picture"]);
}

#[test]
fn an_area_that_misses_the_raster_with_both_extents() {
    let scene = Scene { area: "bbox = [80.1, 28.2, 80.4, 28.5]".into(), ..Scene::new() };
    scene.geotiff("a.tif", &AMOUNTS);
    let extents = ["80.100 to 80.400", "28.200 to 28.500", "77.000 to 77.600", "28.400 to 28.800"];
    refuses(&scene, "a.tif", &extents);
    scene.run("path = 'a.tif'; kind = 'mean'").fails_with(&extents);
}

#[test]
fn a_layer_that_is_all_zero_or_all_nodata() {
    let scene = Scene::new();
    scene.geotiff("a.tif", &[0.0; 24]);
    refuses(&scene, "a.tif", &["zero everywhere"]);
    scene.geotiff("a.tif", &[f64::NAN; 24]);
    refuses(&scene, "a.tif", &["no valid pixel"]);
    scene.run("path = 'a.tif'; kind = 'mean'").fails_with(&["no valid pixel"]);
}

#[test]
fn a_kind_that_nothing_tells_or_that_tiles_dispute() {
    let scene = Scene::new();
    for name in ["a.tif", "a_pd_1.tif", "a_ppp_1.tif"] {
        scene.geotiff(name, &AMOUNTS);
    }
    scene.run("path = 'a.tif'").fails_with(&["a.tif", "[layers.x]", "kind = \"count\""]);
    scene.run("path = 'a_*.tif'").fails_with(&["a_pd_1.tif", "a_ppp_1.tif", "density", "count"]);
}

#[test]
fn a_key_that_the_format_has_no_use_for() {
    let scene = Scene::new();
    scene.geotiff("a.tif", &AMOUNTS);
    for (key, value) in [("pixel_size", "0.1"), ("layer", "'b'"), ("variable", "'e'")] {
        let keys = format!("path = 'a.tif'; kind = 'count'; {key} = {value}");
        scene.run(&keys).fails_with(&["a.tif", &format!("`{key}`")]);
    }
}
