//! Process-wide settings of GDAL and PROJ, and the faults of their installation.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null_mut;
use std::sync::Once;

use gdal::DriverManager;
use gdal::errors::GdalError;
use gdal::spatial_ref::SpatialRef;

use crate::error::{Error, Result};

/// Keeps GDAL and PROJ silent and off the network. Call it before either is handed a user's file.
pub fn prepare_libraries() {
    static DONE: Once = Once::new();
    DONE.call_once(|| {
        super::bundled_data::prefer();
        prepare_gdal();
        prepare_proj();
    });
}

fn prepare_gdal() {
    // SAFETY: both callbacks are plain functions that live as long as the process.
    unsafe {
        gdal_sys::CPLSetErrorHandler(Some(gdal_sys::CPLQuietErrorHandler));
        gdal_sys::OSRSetPROJEnableNetwork(0);
        CPLHTTPSetFetchCallback(refuse_request, null_mut());
    }
    // `/vsicurl/` and its kin do not go through that callback, but open only this one name.
    gdal::config::set_config_option("CPL_VSIL_CURL_ALLOWED_FILENAME", "none")
        .expect("neither text has a null in it");
    // GDAL 3.4 has this driver, and leaves it the NetCDF files in GMT's old layout, which we read.
    if let Ok(driver) = DriverManager::get_driver_by_name("GMT") {
        DriverManager::deregister_driver(&driver);
    }
}

fn prepare_proj() {
    // SAFETY: a null context means PROJ's default one, which later contexts copy.
    unsafe {
        proj_sys::proj_log_level(null_mut(), proj_sys::PJ_LOG_LEVEL_PJ_LOG_NONE);
        proj_sys::proj_context_set_enable_network(null_mut(), 0);
        // The `proj` crate has every failed point described in one buffer that all threads share.
        // Grown now to fit the longest description, it is never reallocated under another thread.
        for code in (1024..1032).chain(2048..2056).chain(4096..4104) {
            proj_sys::proj_errno_string(code);
        }
    }
}

/// GDAL's `CPLHTTPResult`, from `cpl_http.h`, which `gdal-sys` leaves out.
#[repr(C)]
struct HttpResult {
    status: i32,
    content_type: *mut c_char,
    error: *mut c_char,
    data_length: i32,
    data_capacity: i32,
    data: *mut u8,
    headers: *mut *mut c_char,
    mime_part_count: i32,
    mime_parts: *mut c_void,
}

type Opaque = *mut c_void;
type Fetch =
    extern "C" fn(Opaque, Opaque, Opaque, Opaque, Opaque, Opaque, Opaque) -> *mut HttpResult;

unsafe extern "C" {
    fn CPLHTTPSetFetchCallback(fetch: Fetch, user_data: Opaque);
}

/// Answers any request (a GeoJSON's linked CRS, a GML's schema) with a failure.
extern "C" fn refuse_request(
    _url: Opaque,
    _options: Opaque,
    _progress: Opaque,
    _progress_data: Opaque,
    _write: Opaque,
    _write_data: Opaque,
    _user_data: Opaque,
) -> *mut HttpResult {
    // SAFETY: `CPLCalloc` returns zeroed memory or aborts. GDAL frees the result and its text.
    unsafe {
        let result = gdal_sys::CPLCalloc(1, size_of::<HttpResult>()).cast::<HttpResult>();
        (*result).status = 1;
        (*result).error = gdal_sys::CPLStrdup(c"airsite does not use the network".as_ptr());
        result
    }
}

/// Why no CRS can be looked up, if so. Ask before blaming a user's CRS or file.
pub fn check_database() -> Result<()> {
    prepare_libraries();
    // Not WGS 84, which GDAL knows by heart.
    let Err(fault) = SpatialRef::from_epsg(32643) else { return Ok(()) };
    let said = match fault {
        GdalError::OgrError { .. } => last_message(),
        other => other.to_string(),
    };
    let set = |name: &'static str| Some((name, std::env::var_os(name)?));
    let remedy = match ["PROJ_DATA", "PROJ_LIB"].into_iter().find_map(set) {
        Some((name, folder)) => format!(
            "The environment variable {name} points to {}, as PostGIS, conda or QGIS may have set it. Unset it for airsite.",
            folder.display()
        ),
        None => "Install PROJ's data (on Debian, proj-data), or set PROJ_DATA (before PROJ 9.1, PROJ_LIB) to the folder that has its proj.db.".to_owned(),
    };
    let cause = format!("its database, proj.db, is missing or belongs to another version ({said})");
    Err(Error::new(cause, format!("Your files are not at fault. {remedy}")).at("PROJ"))
}

fn last_message() -> String {
    // SAFETY: GDAL returns this thread's last message, which ends in a null and is copied at once.
    unsafe { CStr::from_ptr(gdal_sys::CPLGetLastErrorMsg()) }.to_string_lossy().into_owned()
}

/// For a file that GDAL did not open: whether that is for want of the driver for its format.
pub fn check_driver(driver: &str) -> Result<()> {
    prepare_libraries();
    if DriverManager::get_driver_by_name(driver).is_ok() {
        return Ok(());
    }
    Err(Error::new(
        format!("the GDAL that airsite runs with has no {driver} driver, which this format needs"),
        "The file may well be sound. Save it from QGIS in another format, such as GeoPackage. If you built airsite yourself, you can install that driver instead (with conda, one of the libgdal-* packages), and check that GDAL_SKIP and GDAL_DRIVER_PATH are not set.",
    ))
}
