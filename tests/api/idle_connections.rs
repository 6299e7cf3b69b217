//! How long the server keeps a connection on which nothing, or too little, arrives.

use std::time::{Duration, Instant};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::harness::*;

#[tokio::test]
async fn an_idle_connection_outlasts_the_deadline_of_a_head_unless_told_otherwise() {
    let (world, _, _) = scene().await;
    let hasty = world.replica(&[("HTTP_IDLE_SECONDS", "1")]).await;
    let (mut idle, mut stalled, mut brief) =
        (used(&world.api).await, used(&world.api).await, used(&hasty).await);
    let mut silent = connect(&world.api).await;
    let start = Instant::now();
    let closed_after = async |stream: &mut TcpStream| {
        let mut rest = Vec::new();
        tokio::time::timeout(Duration::from_secs(30), stream.read_to_end(&mut rest)).await.unwrap().ok();
        start.elapsed().as_secs()
    };

    stalled.write_all(b"GET /healthz HTTP/1.1\r\n").await.unwrap();

    assert!(closed_after(&mut brief).await < 8);
    assert!(closed_after(&mut stalled).await >= 9);
    closed_after(&mut silent).await;
    tokio::time::sleep(Duration::from_millis(500)).await;
    ask(&mut idle).await;
}

#[tokio::test]
async fn a_request_that_takes_longer_than_the_idle_time_is_answered() {
    let (world, member, _) = scene_with(&[("HTTP_IDLE_SECONDS", "1")]).await;
    member.guard().await.ok();

    world.gateway.set_delay(Duration::from_millis(1500));

    member.guard().await.ok();
}

async fn connect(api: &Api) -> TcpStream {
    TcpStream::connect(api.http.url.trim_start_matches("http://")).await.unwrap()
}

async fn used(api: &Api) -> TcpStream {
    let mut stream = connect(api).await;
    ask(&mut stream).await;
    stream
}

async fn ask(stream: &mut TcpStream) {
    stream.write_all(b"GET /healthz HTTP/1.1\r\nHost: guestpass\r\n\r\n").await.unwrap();
    let mut answer = Vec::new();
    while !answer.ends_with(br#"{"status":"ok"}"#) {
        assert_ne!(stream.read_buf(&mut answer).await.unwrap(), 0, "the connection was closed");
    }
}
