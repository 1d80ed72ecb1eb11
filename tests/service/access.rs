//! The bearer token and CORS.

use super::server::{Server, command, quick};

const TOKEN: &str = "correct-horse";

#[test]
fn the_token_guards_planning_but_not_probes_and_is_never_shown() {
    let server = Server::spawn(command().env("KINOWELD_TOKEN", TOKEN).args(["--log-level", "trace"]));
    let post = |credentials: &str| {
        server.send("POST", "/v1/plan", &[("authorization", credentials)], quick("plan").to_string().as_bytes())
    };
    assert_eq!(post(&format!("bearer {TOKEN}")).status, 200);
    for wrong in ["", "Bearer ", "Bearer correct", "Bearer correct-horse2", "Basic correct-horse"] {
        let answer = post(wrong);
        answer.problem(401, "unauthorized", "Bearer");
        assert_eq!(answer.header("www-authenticate"), Some("Bearer"));
    }
    assert_eq!(server.post("/v1/plan/batch", &quick("plan-batch")).status, 401);
    assert_eq!([server.get("/healthz").status, server.get(&format!("/readyz?token={TOKEN}")).status], [200; 2]);
    server.terminate();
    assert!(!server.end().1.concat().contains(TOKEN));
    let help =
        String::from_utf8(command().env("KINOWELD_TOKEN", TOKEN).arg("--help").output().unwrap().stdout).unwrap();
    assert!(help.contains("KINOWELD_TOKEN") && !help.contains(TOKEN));
}

#[test]
fn a_token_file_may_end_in_a_line_break_but_not_be_empty() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let flags = ["--token-file", file.path().to_str().unwrap()];
    let refusal = command().env("KINOWELD_LISTEN", "127.0.0.1:0").args(flags).output().unwrap();
    assert!(refusal.status.code() == Some(2) && String::from_utf8_lossy(&refusal.stderr).contains("empty"));

    std::fs::write(&file, format!("{TOKEN}\n")).unwrap();
    let server = Server::start(&flags);
    let status = |headers| server.send("POST", "/v1/plan", headers, b"{}").status;
    assert_eq!([status(&[]), status(&[("authorization", "Bearer correct-horse")])], [401, 400]);
}

#[test]
fn cors_is_off_but_for_the_origins_given() {
    let allowed = |server: &Server, origin| {
        let headers = [("origin", origin), ("access-control-request-method", "POST")];
        server.send("OPTIONS", "/v1/plan", &headers, &[]).header("access-control-allow-origin").map(str::to_owned)
    };
    assert_eq!(allowed(&Server::start(&[]), "https://a.example"), None);
    let server = Server::start(&["--cors-origins", "https://a.example,https://b.example/", "--token", TOKEN]);
    assert_eq!(allowed(&server, "https://b.example").as_deref(), Some("https://b.example"));
    assert_eq!(allowed(&server, "https://c.example"), None);
    assert_eq!(allowed(&Server::start(&["--cors-origins", "*"]), "https://c.example").as_deref(), Some("*"));
}
