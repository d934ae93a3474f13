//! A stand-in for the publishers, on this machine, that misbehaves on request.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

#[derive(Clone)]
pub enum Reply {
    File(Vec<u8>),
    /// In small chunks, with pauses and no length.
    Slow(Vec<u8>),
    /// Half of it, after announcing all.
    CutOff(Vec<u8>),
    /// Half of it, and then nothing until the client goes.
    Stalled(Vec<u8>),
    /// With no length, so that only the closed connection marks its end.
    Unannounced(Vec<u8>),
    Redirect(String),
    Status(u16),
}

#[derive(Default)]
struct State {
    replies: HashMap<String, Vec<Reply>>,
    requests: Vec<String>,
    is_over: bool,
}

pub struct Server {
    pub address: SocketAddr,
    state: Arc<Mutex<State>>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    pub fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, state) = (listener.local_addr().unwrap(), Arc::<Mutex<State>>::default());
        let shared = Arc::clone(&state);
        let thread = std::thread::spawn(move || {
            for connection in listener.incoming().take_while(|_| !shared.lock().unwrap().is_over) {
                // A client may leave at any time.
                let _ = connection.and_then(|connection| answer(connection, &shared));
            }
        });
        Self { address, state, thread: Some(thread) }
    }

    /// The replies come in turn, and the last again and again. Any other path gets a 404.
    pub fn serve(&self, path: &str, replies: impl Into<Vec<Reply>>) {
        self.state.lock().unwrap().replies.insert(format!("/{path}"), replies.into());
    }

    /// What was asked for since the last call, without the first slash.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.state.lock().unwrap().is_over = true;
        let _ = TcpStream::connect(self.address);
        self.thread.take().map(JoinHandle::join);
    }
}

fn answer(mut connection: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let lines = BufReader::new(&connection).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else { return Ok(()) };
    state.lock().unwrap().requests.push(target.trim_start_matches('/').to_owned());
    // As a proxy, it plays the far end of the tunnel too, and knows one password that is wrong.
    if head[0].starts_with("CONNECT") {
        if head.iter().any(|line| line.ends_with(&STANDARD.encode("planner:wrong"))) {
            return connection.write_all(b"HTTP/1.1 407 X\r\n\r\n");
        }
        connection.write_all(b"HTTP/1.1 200 OK\r\n\r\n")?;
        return answer(connection, state);
    }
    let reply = match state.lock().unwrap().replies.get_mut(target) {
        Some(replies) if replies.len() > 1 => replies.remove(0),
        Some(replies) => replies[0].clone(),
        None => Reply::Status(404),
    };
    let mut send = |status: u16, header: &str, body: &[u8]| {
        write!(connection, "HTTP/1.1 {status} X\r\n{header}Connection: close\r\n\r\n")?;
        connection.write_all(body)
    };
    let length = |body: &[u8]| format!("Content-Length: {}\r\n", body.len());
    match reply {
        Reply::File(body) => send(200, &length(&body), &body),
        Reply::CutOff(body) => send(200, &length(&body), &body[..body.len() / 2]),
        Reply::Stalled(body) => {
            send(200, &length(&body), &body[..body.len() / 2])?;
            io::copy(&mut connection, &mut io::sink()).map(drop)
        }
        Reply::Unannounced(body) => send(200, "", &body),
        Reply::Redirect(to) => send(302, &format!("Location: {to}\r\n{}", length(b"")), b""),
        Reply::Status(code) => send(code, "", b"<html>No</html>"),
        Reply::Slow(body) => {
            send(200, "Transfer-Encoding: chunked\r\n", b"")?;
            for chunk in body.chunks(body.len().div_ceil(10)).chain([&[][..]]) {
                std::thread::sleep(Duration::from_millis(30));
                write!(connection, "{:x}\r\n", chunk.len())?;
                connection.write_all(&[chunk, b"\r\n"].concat())?;
            }
            Ok(())
        }
    }
}
