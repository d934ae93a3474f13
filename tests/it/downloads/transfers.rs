//! Servers and networks that misbehave.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::*;

const DOWNLOAD: [&str; 3] = ["download", "worldpop", "--country=IND"];
const LOGIN_PAGE: &[u8] = b"\xef\xbb\xbf\n<!DOCTYPE html><title>Sign in</title>";

fn answered(replies: impl Into<Vec<Reply>>) -> (User, Finished) {
    let user = User::new();
    user.server.serve(WORLDPOP, replies);
    let finished = user.airsite(&DOWNLOAD);
    (user, finished)
}

#[track_caller]
fn assert_has_the_file(user: &User) {
    assert_eq!(user.files("cache"), [name(WORLDPOP)]);
    assert!(std::fs::read(user.folder.path("cache").join(name(WORLDPOP))).unwrap() == *POPULATION);
}

/// With the publisher's address, the place for a copy fetched by hand, and nothing kept.
#[track_caller]
fn assert_refused(reply: Reply, cause: &str, tries: usize) {
    let (user, finished) = answered([reply]);
    let place = format!("cache{}{}", std::path::MAIN_SEPARATOR, name(WORLDPOP));
    let finished = finished.fails_with(&[cause, &format!("https://{WORLDPOP}"), &place]);
    assert_eq!((finished.status, user.server.requests().len()), (Some(2), tries));
    assert_eq!(user.files("cache"), [""; 0]);
}

fn half() -> Vec<u8> {
    POPULATION[..POPULATION.len() / 2].to_vec()
}

#[test]
fn a_slow_transfer_is_waited_for_and_shows_progress() {
    let (user, finished) = answered([Reply::Slow(POPULATION.to_vec())]);
    let progress = finished.succeeds().stderr;
    assert!(progress.starts_with("[0%] WorldPop: downloading"), "{progress}");
    assert!(progress.contains("[100%]"), "{progress}");
    assert_has_the_file(&user);
}

#[test]
fn a_broken_transfer_starts_again() {
    let whole = Reply::File(POPULATION.to_vec());
    let (user, finished) = answered([
        Reply::CutOff(POPULATION.to_vec()),
        Reply::Unannounced(half()),
        Reply::Status(503),
        whole,
    ]);
    assert_eq!(finished.succeeds().stderr.matches("trying again").count(), 3);
    assert_has_the_file(&user);
}

#[test]
fn a_transfer_that_always_breaks_is_given_up() {
    assert_refused(Reply::CutOff(POPULATION.to_vec()), "the last of 4 tries", 4);
}

#[test]
fn a_refusal_is_not_asked_again() {
    assert_refused(Reply::Status(403), "403", 1);
    assert_refused(Reply::Status(404), "404", 1);
}

#[test]
fn a_wrong_body_is_never_kept() {
    assert_refused(Reply::File(LOGIN_PAGE.to_vec()), "web page", 1);
    assert_refused(Reply::File(EMISSIONS.to_vec()), "not a GeoTIFF", 1);

    let user = User::new();
    let mut damaged = EMISSIONS.to_vec();
    damaged[EMISSIONS.len() / 2] ^= 1;
    user.server.serve(EDGAR, [Reply::File(damaged), Reply::File(OUTLINES.to_vec())]);
    user.airsite(&["download", "edgar"]).fails_with(&["damaged; trying again", "a .nc file"]);
    assert_eq!(user.files("cache"), [""; 0]);
}

#[test]
fn a_redirect_is_followed_but_not_for_ever() {
    let (user, other) = (User::new(), Server::new());
    user.server.serve(WORLDPOP, [Reply::Redirect(format!("http://{}/a", other.address))]);
    other.serve("a", [Reply::Redirect("/b".into())]);
    other.serve("b", [Reply::File(POPULATION.to_vec())]);
    user.airsite(&DOWNLOAD).succeeds();
    assert_has_the_file(&user);

    answered([Reply::Redirect(format!("/{WORLDPOP}"))]).1.fails_with(&["too many redirects"]);
}

#[test]
fn a_killed_download_leaves_nothing() {
    let user = User::new();
    user.server.serve(WORLDPOP, [Reply::Stalled(POPULATION.to_vec())]);
    let mut download = user.command(&DOWNLOAD).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(download.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    while user.server.requests().is_empty() && download.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    download.kill().unwrap();
    assert!(!download.wait().unwrap().success());
    assert_eq!(user.files("cache"), [""; 0]);
}

#[test]
fn a_file_put_in_the_cache_by_hand_is_used_if_it_is_whole() {
    let user = User::new();
    let cached = format!("cache/{}", name(WORLDPOP));
    user.folder.write(&cached, &*POPULATION);
    user.airsite(&DOWNLOAD).succeeds();
    assert_eq!(user.server.requests(), [""; 0]);
    for (content, flaw) in [(half(), "cut short"), (LOGIN_PAGE.to_vec(), "web page")] {
        user.folder.write(&cached, content);
        assert!(user.airsite(&DOWNLOAD).succeeds().stderr.contains(flaw));
        assert_has_the_file(&user);
    }
}

#[test]
fn a_proxy_is_used_unless_the_host_is_exempt() {
    let (user, proxy) = (User::new(), Server::new());
    let through_proxy = |exempt: &str| {
        let mut command = user.command(&DOWNLOAD);
        let address = format!("http://planner:secret@{}", proxy.address);
        command.env("ALL_PROXY", "no address");
        Finished::of(command.env("HTTPS_PROXY", address).env("NO_PROXY", exempt))
    };
    let refused = through_proxy("localhost").fails_with(&[&format!("proxy {}", proxy.address)]);
    assert!(!refused.stderr.contains("secret"));
    assert_eq!(proxy.requests(), [&user.server.address.to_string(), WORLDPOP]);
    assert_eq!(user.server.requests(), [""; 0]);

    through_proxy("localhost, 127.0.0.1").succeeds();
    assert_eq!((proxy.requests().len(), user.server.requests().len()), (0, 1));
}

#[test]
fn a_proxy_that_refuses_the_login_says_how_to_give_one() {
    let (user, proxy) = (User::new(), Server::new());
    let address = format!("http://planner:wrong@{}", proxy.address);
    Finished::of(user.command(&DOWNLOAD).env("HTTPS_PROXY", address).env("NO_PROXY", "localhost"))
        .fails_with(&["login", "USER:PASSWORD"]);
}

#[test]
fn a_bad_mirror_or_cache_is_named() {
    let user = User::new();
    Finished::of(user.command(&DOWNLOAD).env("AIRSITE_MIRROR", "mirror/folder"))
        .fails_with(&["AIRSITE_MIRROR", "http://"]);
    user.folder.write("cache", "a file");
    user.airsite(&DOWNLOAD).fails_with(&["cache", "AIRSITE_CACHE"]);
}

#[test]
fn a_proxy_that_cannot_be_read_is_refused_without_its_password() {
    let user = User::new();
    let mut command = user.command(&["download", "edgar"]);
    let address = format!("http://planner:my secret@{}", user.server.address);
    let refused = Finished::of(command.env("HTTPS_PROXY", address)).fails_with(&["HTTPS_PROXY"]);
    assert!(!refused.stderr.contains("secret") && user.server.requests().is_empty());
}
