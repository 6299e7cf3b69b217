//! Callers who are slow, or who all come at once.

use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use xtask::stack::{Fault, Rule};

use crate::harness::*;

const ONE_PLACE: Settings = &[("MAX_CONCURRENT_REQUESTS", "1")];

#[tokio::test]
async fn a_slow_body_leaves_its_place_to_others_and_is_served_when_it_has_arrived() {
    let (world, admin, tablo) = scene_with(ONE_PLACE).await;
    let link = world.invitee(&admin, &tablo).await.link;

    let upload = Upload::begin(&world, &link.token).await;
    until("another request to be served", async || admin.guard().await.status == 200).await;

    assert_eq!(upload.finish().await, "200");
}

#[tokio::test]
async fn a_slow_body_is_no_way_round_the_limit() {
    let (world, admin, tablo) = scene_with(ONE_PLACE).await;
    let link = world.invitee(&admin, &tablo).await.link;
    let held = world.gateway.inject(Rule::new(Fault::HoldBefore).path("guestpass_member"));
    let upload = Upload::begin(&world, &link.token).await;

    let take_the_place = until("the guard to be served", async || admin.guard().await.status == 200);
    tokio::join!(take_the_place, async {
        held.reached().await;
        assert_eq!(upload.finish().await, "503");
        held.release();
    });

    link.read().await.ok();
}

/// Linux drops a connection that finds the queue full, and its caller tries again a second later.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_burst_of_connections_waits_for_a_busy_server_instead_of_being_dropped() {
    let (world, member, _) = scene().await;
    let signal = |name: &str| {
        let command = format!("kill -s {name} {}", world.api.pid());
        assert!(std::process::Command::new("sh").args(["-c", &command]).status().unwrap().success());
    };

    signal("STOP");
    let burst = async {
        // A closed connection stays in the queue, so this needs no more than one open file.
        for _ in 0..500 {
            connect(&world).await;
        }
    };
    let connected = tokio::time::timeout(std::time::Duration::from_secs(20), burst).await;
    signal("CONT");

    connected.expect("every connection is queued");
    member.guard().await.ok();
}

/// A request to set a password, which the API has begun on and whose body is yet to be sent.
struct Upload {
    stream: TcpStream,
    body: String,
}

impl Upload {
    async fn begin(world: &World, token: &str) -> Self {
        let body = json!({ "password": PASSWORD }).to_string();
        let head = format!(
            "POST {}{INVITES}/setup/{token} HTTP/1.1\r\nhost: api\r\nexpect: 100-continue\r\ncontent-length: {}\r\n\r\n",
            url::Url::parse(&world.api.http.url).unwrap().path().trim_end_matches('/'),
            body.len()
        );
        let mut stream = connect(world).await;
        stream.write_all(head.as_bytes()).await.unwrap();
        let mut go_ahead = *b"HTTP/1.1 100 Continue\r\n\r\n";
        stream.read_exact(&mut go_ahead).await.unwrap();
        Self { stream, body }
    }

    /// Gives the status.
    async fn finish(mut self) -> String {
        self.stream.write_all(self.body.as_bytes()).await.unwrap();
        let mut line = *b"HTTP/1.1 000";
        self.stream.read_exact(&mut line).await.unwrap();
        String::from_utf8_lossy(&line[9..]).into_owned()
    }
}

async fn connect(world: &World) -> TcpStream {
    TcpStream::connect(world.api.http.url.split('/').nth(2).unwrap()).await.unwrap()
}
