//! The proxy: from the environment, or else from Windows' settings.
//!
//! ureq's own search passes over a setting that it cannot read, and an office's firewall would then
//! look like a dead server.

use ureq::Proxy;

use super::variable;
use crate::error::{Error, Result};

const VARIABLES: [&str; 6] =
    ["ALL_PROXY", "all_proxy", "HTTPS_PROXY", "https_proxy", "HTTP_PROXY", "http_proxy"];

pub fn find() -> Result<Option<Proxy>> {
    let text = |name| Some(variable(name)?.to_string_lossy().into_owned());
    let (servers, bypass) = windows_settings();
    let mut given: Vec<_> =
        VARIABLES.into_iter().filter_map(|name| Some((name, text(name)?))).collect();
    if given.is_empty() {
        given.extend(servers.and_then(|list| Some(("Windows' proxy setting", for_https(&list)?))));
    }
    let exempt = text("NO_PROXY").or_else(|| text("no_proxy")).or(bypass).unwrap_or_default();
    let proxy = given.iter().find_map(|(_, address)| with_exemptions(address, &exempt).ok());
    match (proxy, given.first()) {
        (None, Some((source, _))) => Err(Error::new(
            "this is not a proxy's address",
            "Write it as http://USER:PASSWORD@HOST:PORT, with %20 for a space, or unset it.",
        )
        .at(source)),
        (proxy, _) => Ok(proxy),
    }
}

fn with_exemptions(address: &str, exempt: &str) -> Result<Proxy, ureq::Error> {
    let plain = Proxy::new(address)?;
    let mut proxy = Proxy::builder(plain.protocol()).host(plain.host()).port(plain.port());
    if let Some(name) = plain.username() {
        proxy = proxy.username(name);
    }
    if let Some(password) = plain.password() {
        proxy = proxy.password(password);
    }
    entries(exempt).fold(proxy, |proxy, host| proxy.no_proxy(host)).build()
}

fn entries(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ';', ' ']).filter(|entry| !entry.is_empty())
}

/// Windows has one server for all protocols, or a list such as `http=a:80;https=b:443;socks=c:1080`.
fn for_https(servers: &str) -> Option<String> {
    let named = |protocol| entries(servers).find_map(|entry| entry.strip_prefix(protocol));
    let for_all = || entries(servers).find(|entry| !entry.contains('='));
    let socks = || named("socks=").map(|server| format!("socks4://{server}"));
    named("https=").or_else(for_all).map(str::to_owned).or_else(socks)
}

/// The servers, if they are switched on, and the hosts that bypass them.
#[cfg(windows)]
fn windows_settings() -> (Option<String>, Option<String>) {
    let path = r"Software\Microsoft\Windows\CurrentVersion\Internet Settings";
    let Ok(key) = winreg::HKCU.open_subkey(path) else { return (None, None) };
    let is_on = key.get_value::<u32, _>("ProxyEnable").is_ok_and(|value| value == 1);
    (key.get_value("ProxyServer").ok().filter(|_| is_on), key.get_value("ProxyOverride").ok())
}

#[cfg(not(windows))]
fn windows_settings() -> (Option<String>, Option<String>) {
    (None, None)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn of_windows_servers_the_one_for_https_is_taken() {
        for (servers, expected) in [
            ("a:80", Some("a:80")),
            ("http=a:80;https=b:81;socks=c:82", Some("b:81")),
            ("ftp=a:80 b:81", Some("b:81")),
            ("http=a:80;socks=c:82", Some("socks4://c:82")),
            ("http=a:80", None),
            ("", None),
        ] {
            assert_eq!(for_https(servers).as_deref(), expected, "{servers}");
        }
    }

    #[test]
    fn exemptions_leave_the_address_and_the_login_as_they_were() {
        let proxy =
            with_exemptions("socks5://a%40b:c%20d@[::1]:81", "one.test, *.two.test").unwrap();
        assert_eq!((proxy.username(), proxy.password()), (Some("a@b"), Some("c d")));
        assert_eq!((proxy.host(), proxy.port()), ("[::1]", 81));
        assert_eq!(proxy.protocol(), ureq::ProxyProtocol::Socks5);
        let is_exempt = |host| proxy.is_no_proxy(&format!("https://{host}/").parse().unwrap());
        assert_eq!(["one.test", "a.two.test", "three.test"].map(is_exempt), [true, true, false]);
    }
}
