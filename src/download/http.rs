//! One try at one file: the mirror, the proxy, and what each failure means.

use std::io::{self, Read, Write};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use ureq::http::Uri;
use ureq::tls::{Certificate, TlsConfig};
use ureq::{Agent, Proxy};

use super::{Event, RemoteFile, proxy, variable, verify};
use crate::error::{Error, Result};

/// How long a server may send nothing. A whole transfer has no limit, as WorldPop's can take hours.
const SILENCE: Duration = Duration::from_secs(60);
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Debug)]
pub enum Failure {
    /// Worth another try.
    Broken(String),
    Final(String),
    Absent,
    Disk(io::Error),
}

pub struct Client {
    /// Without a closing slash.
    mirror: Option<String>,
    proxy: Option<Proxy>,
    silence: Duration,
    /// Made at the first request, since reading the system's certificates takes a moment.
    agent: OnceLock<Agent>,
}

impl Client {
    pub fn from_environment() -> Result<Self> {
        let mirror = variable("AIRSITE_MIRROR").map(|url| mirror(&url.to_string_lossy()));
        let (mirror, proxy) = (mirror.transpose()?, proxy::find()?);
        Ok(Self { mirror, proxy, silence: SILENCE, agent: OnceLock::new() })
    }

    pub fn get(
        &self,
        file: &RemoteFile,
        to: &mut impl Write,
        tell: &dyn Fn(Event),
    ) -> Result<(), Failure> {
        let url = self.url(file);
        // A redirect may not give up the encryption.
        let request = self.agent().get(&url).config().https_only(url.starts_with("https:")).build();
        tell(Event::Received(0, None));
        let response = request.call().map_err(|cause| self.failure(cause))?;
        let total = response.body().content_length();
        let mut body = response.into_body().into_reader();
        let broken = |cause: io::Error| self.failure(cause.into());

        // What is plainly something else is not worth waiting for.
        let mut head = Vec::new();
        body.by_ref().take(verify::HEAD_BYTES).read_to_end(&mut head).map_err(broken)?;
        verify::head(&head, file.format)?;

        let (mut content, mut buffer) = (head.chain(body), vec![0; BUFFER_BYTES]);
        let mut received = 0;
        loop {
            let length = content.read(&mut buffer).map_err(broken)?;
            if length == 0 {
                return Ok(());
            }
            to.write_all(&buffer[..length]).map_err(Failure::Disk)?;
            received += length as u64;
            tell(Event::Received(received, total));
        }
    }

    /// For a message: what stood between us and the publisher. It shows no password.
    pub fn route(&self, file: &RemoteFile) -> String {
        let Ok(url) = self.url(file).parse::<Uri>() else { return String::new() };
        let host = url.host().filter(|_| self.mirror.is_some());
        let mirror = host.map(|host| format!(" from AIRSITE_MIRROR ({host})"));
        let proxy = self.proxy.iter().find(|proxy| !proxy.is_no_proxy(&url));
        let proxy = proxy.map(|at| format!(" through the proxy {}:{}", at.host(), at.port()));
        mirror.into_iter().chain(proxy).collect()
    }

    fn url(&self, file: &RemoteFile) -> String {
        match &self.mirror {
            Some(mirror) => file.url.replacen("https:/", mirror, 1),
            None => file.url.clone(),
        }
    }

    fn agent(&self) -> &Agent {
        self.agent.get_or_init(|| {
            Agent::config_builder()
                .user_agent(concat!("airsite/", env!("CARGO_PKG_VERSION")))
                .proxy(self.proxy.clone())
                .tls_config(tls())
                .timeout_resolve(Some(self.silence))
                .timeout_connect(Some(self.silence))
                .timeout_per_read(Some(self.silence))
                .timeout_per_write(Some(self.silence))
                // A server may have dropped a connection by the time that it is wanted again.
                .max_idle_connections(0)
                .build()
                .new_agent()
        })
    }

    fn failure(&self, cause: ureq::Error) -> Failure {
        use ureq::Error as E;
        match cause {
            E::StatusCode(404) => Failure::Absent,
            E::StatusCode(code @ (408 | 429 | 500..)) => {
                Failure::Broken(format!("the server is busy or out of order ({code})"))
            }
            E::StatusCode(code) => Failure::Final(format!("the server refused it ({code})")),
            E::Timeout(_) => {
                Failure::Broken(format!("nothing came for {} s", self.silence.as_secs()))
            }
            E::Rustls(cause) => untrusted(&cause),
            E::Io(cause) => match cause.get_ref().and_then(|inner| inner.downcast_ref()) {
                Some(cause @ rustls::Error::InvalidCertificate(_)) => untrusted(cause),
                _ if cause.kind() == io::ErrorKind::UnexpectedEof => {
                    Failure::Broken("the transfer was cut off".to_owned())
                }
                _ => Failure::Broken(format!("the connection failed ({cause})")),
            },
            E::ConnectProxyFailed(answer) if answer.contains("407") => Failure::Final(
                "the proxy wants a valid login (407). Give one in ALL_PROXY, as http://USER:PASSWORD@HOST:PORT".to_owned(),
            ),
            E::HostNotFound | E::ConnectionFailed | E::Protocol(_) => {
                Failure::Broken(format!("the connection failed ({cause})"))
            }
            other => Failure::Final(other.to_string()),
        }
    }
}

fn untrusted(cause: &rustls::Error) -> Failure {
    Failure::Final(format!("the server could not prove who it is ({cause})"))
}

fn mirror(url: &str) -> Result<String> {
    let url = url.trim().trim_end_matches('/');
    match url.parse::<Uri>() {
        Ok(parts) if matches!(parts.scheme_str(), Some("http" | "https")) => Ok(url.to_owned()),
        _ => Err(Error::new(
            "this is not a web address",
            "Start it with http:// or https://, or unset it to download from the publishers.",
        )
        .at("AIRSITE_MIRROR")),
    }
}

/// Trusts the system's authorities, among which an office's proxy has its own, and Mozilla's, which
/// a small system lacks and Windows fetches only for its own programs.
#[allow(deprecated, reason = "ring has no post-quantum ciphers, which public data does not need")]
fn tls() -> TlsConfig {
    let system = rustls_native_certs::load_native_certs().certs;
    let roots = system.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()))
        .root_certs(roots.map(|root| Certificate::from_der(root).to_owned()).into())
        .build()
}

#[cfg(test)]
mod tests {
    use std::net::TcpListener;

    use super::*;

    #[test]
    fn a_server_that_falls_silent_is_given_up() {
        let server = TcpListener::bind("127.0.0.1:0").unwrap();
        let client = Client {
            mirror: Some(format!("http://{}", server.local_addr().unwrap())),
            proxy: None,
            silence: Duration::from_millis(200),
            agent: OnceLock::new(),
        };
        let serving = std::thread::spawn(move || {
            let (mut connection, _) = server.accept().unwrap();
            let _ = connection.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\nPK");
            let _ = io::copy(&mut connection, &mut io::sink());
        });
        let failure = client.get(&RemoteFile::cities(), &mut Vec::new(), &|_| ()).unwrap_err();
        assert!(
            matches!(&failure, Failure::Broken(why) if why.contains("nothing came")),
            "{failure:?}"
        );
        serving.join().unwrap();
    }
}
