//! A `kinoweld serve` of a test's own, on a free loopback port.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request, Response};

/// Only tells a hang from a slow machine.
pub const PATIENCE: Duration = Duration::from_secs(120);
pub const BUSY: &str = r#"kinoweld_busy_workers{pool="requests"}"#;
pub const QUEUED: &str = r#"kinoweld_queue_depth{pool="requests"}"#;

pub struct Server {
    child: Child,
    log: Option<JoinHandle<Vec<String>>>,
    pub address: SocketAddr,
}

pub struct Answer {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_kinoweld"));
    command.env_clear().arg("serve");
    command
}

pub fn example(name: &str) -> Value {
    let path = format!("{}/api/examples/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// An example that ends with its first plan, however loaded the machine is.
pub fn quick(name: &str) -> Value {
    with(example(name), "/options", json!({"effort": "first", "time_limit": 100}))
}

/// An example that keeps a worker for `seconds`.
pub fn lasting(name: &str, seconds: f64) -> Value {
    with(example(name), "/options", json!({"effort": "best", "time_limit": seconds}))
}

pub fn with(mut request: Value, pointer: &str, value: Value) -> Value {
    let (parent, field) = pointer.rsplit_once('/').unwrap();
    request.pointer_mut(parent).unwrap()[field] = value;
    request
}

pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// Everything up to the end of the connection.
pub fn rest_of(mut stream: TcpStream) -> String {
    let mut text = String::new();
    stream.read_to_string(&mut text).unwrap();
    text
}

impl Server {
    pub fn start(flags: &[&str]) -> Self {
        Self::spawn(command().args(flags))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command.env("KINOWELD_LISTEN", "127.0.0.1:0").stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map_while(Result::ok);
        let first = lines.next().unwrap();
        let address =
            serde_json::from_str::<Value>(&first).expect(&first)["address"].as_str().unwrap().parse().unwrap();
        Self { child, address, log: Some(thread::spawn(move || [first].into_iter().chain(lines).collect())) }
    }

    pub fn open(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Response<ureq::Body> {
        let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
        let request = Request::builder().method(method).uri(format!("http://{}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        config.timeout_global(Some(PATIENCE)).build().new_agent().run(request.body(body).unwrap()).unwrap()
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Answer {
        let (head, mut content) = self.open(method, path, headers, body).into_parts();
        let mut body = Vec::new();
        content.as_reader().read_to_end(&mut body).unwrap();
        Answer { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", path, &[], &[])
    }

    pub fn post(&self, path: &str, request: &Value) -> Answer {
        self.send("POST", path, &[], request.to_string().as_bytes())
    }

    pub fn write(&self, text: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.write_all(text.as_bytes()).unwrap();
        stream
    }

    /// Posts without waiting for the answer. Dropping the stream hangs up.
    pub fn begin(&self, path: &str, request: &Value) -> TcpStream {
        let body = request.to_string();
        let head = format!("POST {path} HTTP/1.1\r\nHost: test\r\nConnection: close\r\nContent-Length: {}", body.len());
        self.write(&format!("{head}\r\n\r\n{body}"))
    }

    pub fn metric(&self, name: &str) -> f64 {
        let text = String::from_utf8(self.get("/metrics").body).unwrap();
        text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok()).unwrap_or(0.0)
    }

    pub fn wait_for(&self, metric: &str, value: f64) {
        wait_until(&format!("{metric} is {value}"), || self.metric(metric) == value);
    }

    pub fn pid(&self) -> Pid {
        Pid::from_child(&self.child)
    }

    pub fn terminate(&self) {
        kill_process(self.pid(), Signal::TERM).unwrap();
    }

    /// Waits for the exit, and returns the log too.
    pub fn end(mut self) -> (ExitStatus, Vec<String>) {
        wait_until("the server exits", || self.child.try_wait().unwrap().is_some());
        (self.child.wait().unwrap(), self.log.take().unwrap().join().unwrap())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

impl Answer {
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    pub fn lines(&self) -> Vec<Value> {
        self.body.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap()).collect()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }

    /// Asserts that this is a problem of the given kind whose detail has `words`, and returns it.
    #[track_caller]
    pub fn problem(&self, status: u16, code: &str, words: &str) -> Value {
        let problem = self.json();
        assert_eq!((self.status, problem["code"].as_str()), (status, Some(code)), "{}", problem["detail"]);
        assert_eq!(self.header("content-type"), Some("application/problem+json"));
        assert_eq!(problem["status"], status);
        assert!(problem["detail"].as_str().unwrap().contains(words), "{problem}");
        problem
    }
}
