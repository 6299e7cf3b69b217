//! The conversation with an SMTP server: the greeting, STARTTLS, the login and the wait for its answer.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use mailparse::MailHeaderMap;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpListener;
use xtask::doubles::smtp_sink::{Fault, Step};

use crate::command::guestpass;
use crate::harness::*;
use crate::mail_flush::frozen_with_mail;

#[tokio::test]
async fn the_greeting_names_the_senders_domain_unless_the_url_has_a_name() {
    let (world, _, _) = scene().await;
    let named = format!("{}/relay.acme.test", world.smtp.url());

    for setting in [("SMTP_URL", &*world.smtp.url()), ("MAIL_FROM", "a@bücher.test"), ("SMTP_URL", &named)] {
        guestpass(&["doctor"], &world.settings_with(&[setting])).await.says("lets us in");
    }

    assert_eq!(world.smtp.greetings(), ["acme.test", "xn--bcher-kva.test", "relay.acme.test"]);
}

#[tokio::test]
async fn a_password_with_a_percent_sign_logs_in_by_either_mechanism() {
    let (world, _, _) = scene().await;
    world.smtp.require_login("ann", "a%41");
    let url = format!("smtp://ann:a%2541@127.0.0.1:{}", world.smtp.port());

    for _ in ["PLAIN", "LOGIN"] {
        guestpass(&["doctor"], &world.settings_with(&[("SMTP_URL", &url)])).await.says("lets us in");
        world.smtp.ask_for_login_in_steps();
    }

    assert_eq!((world.smtp.logins_tried(), world.smtp.logins_failed()), (2, 0));
}

#[tokio::test]
async fn doctor_warns_of_a_password_that_travels_in_the_clear() {
    let (world, _, _) = scene().await;
    let run = guestpass(&["doctor"], &world.settings_with(&[])).await;
    assert!(!run.says("lets us in").stdout.contains("in the clear"), "{run}");
    world.smtp.require_login("ann", "hunter2");

    for (password, query, is_warned) in
        [("hunter2", "", true), ("wrong", "", true), ("hunter2", "?tls=required", false)]
    {
        let url = format!("smtp://ann:{password}@127.0.0.1:{}{query}", world.smtp.port());
        let run = guestpass(&["doctor"], &world.settings_with(&[("SMTP_URL", &url)])).await;
        assert_eq!(run.stdout.contains("the password travels in the clear"), is_warned, "{run}");
    }
}

#[tokio::test]
async fn a_senders_name_arrives_as_it_was_set() {
    for (setting, name) in
        [("Acme, Inc. \"9\" <a@acme.test>", "Acme, Inc. \"9\""), ("Café Léon <a@acme.test>", "Café Léon")]
    {
        let (world, admin, tablo) = scene_with(&[("MAIL_FROM", setting)]).await;

        world.invitee(&admin, &tablo).await;

        let data = world.smtp.mails().remove(0).data;
        let headers = mailparse::parse_headers(&data).unwrap().0;
        let from = mailparse::addrparse_header(headers.get_first_header("From").unwrap()).unwrap();
        let from = from.extract_single_info().unwrap();
        assert_eq!((from.display_name.as_deref(), &*from.addr), (Some(name), "a@acme.test"));
        assert!(data.is_ascii() && data.split(|byte| *byte == b'\n').all(|line| line.len() < 998));
    }
}

/// Promise 18. Read inside TLS, these replies would pass for the acceptance of a mail.
#[tokio::test]
async fn replies_slipped_in_before_the_handshake_end_the_connection() {
    let (world, _) = frozen_with_mail(scene().await, 1).await;
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.unwrap();
    let url = format!("smtp://{}?tls=required", listener.local_addr().unwrap());
    let server = async {
        let mut client = BufReader::new(listener.accept().await.unwrap().0);
        for answer in ["220 front\r\n", "250-front\r\n250 STARTTLS\r\n"] {
            client.write_all(answer.as_bytes()).await.unwrap();
            client.read_line(&mut String::new()).await.unwrap();
        }
        client
            .write_all(b"220 go ahead\r\n250 hello\r\n250 ok\r\n250 ok\r\n354 go\r\n250 taken\r\n")
            .await
            .unwrap();
        client.read(&mut [0; 1024]).await.unwrap()
    };

    let overrides = [("SMTP_URL", &*url)];
    let settings = world.settings_with(&overrides);
    let (run, bytes_after) = tokio::join!(guestpass(&["mail", "flush"], &settings), server);

    run.exits(0).says("0 sent, 0 failed, 1 still queued").says("in the clear");
    assert_eq!(bytes_after, 0);
}

/// Promise 18. The lease is ten seconds here, and a second sender is waiting for it to lapse.
#[tokio::test]
async fn a_slow_answer_is_waited_for_under_a_lease_while_other_mail_leaves() {
    let (world, admin, tablo) = scene_with(&[("UPSTREAM_TIMEOUT_MS", "1000")]).await;
    world.smtp.script([Fault::AcceptSlowly(Duration::from_secs(13))]);
    let slow = address();
    admin.invite(&tablo, &slow).await.ok();
    until("the server to have it", async || world.smtp.accepted() == 1).await;

    admin.invite(&tablo, &address()).await.ok();
    until("the other mail", async || world.db.outbox().await == ["queued", "sent"]).await;
    let _second = world.replica(&[]).await;

    assert_eq!(world.mails(&slow).await.len(), 1);
    assert_eq!(world.smtp.attempts(), 2);
}

#[tokio::test]
async fn answers_that_never_come_hold_up_neither_other_mail_nor_a_stop() {
    let (world, _) = frozen_with_mail(scene().await, 20).await;
    world.smtp.script([Fault::Hang; 16]);
    let api = world.replica(&[]).await;

    until("the other mail", async || world.smtp.accepted() == 4).await;
    let asked_at = Instant::now();
    assert!(api.terminate().await.success());

    assert!(asked_at.elapsed() < Duration::from_secs(15), "{:?}", asked_at.elapsed());
    let outbox = world.db.outbox().await;
    assert_eq!(["queued", "sent"].map(|state| outbox.iter().filter(|it| *it == state).count()), [16, 4]);
}

#[tokio::test]
async fn a_connection_that_the_server_has_ended_costs_no_attempt_and_an_idle_one_is_closed() {
    let (world, admin, tablo) = scene().await;
    world.invitee(&admin, &tablo).await;

    world.smtp.restart().await.unwrap();
    world.invitee(&admin, &tablo).await;
    world.smtp.script([Fault::Reply(Step::Mail, "421 too many mails in this session")]);
    world.invitee(&admin, &tablo).await;

    assert!(!world.api.log().contains("mail not sent"), "{}", world.api.log());
    assert_eq!(world.smtp.greetings().len(), 3);
    until("the idle connection to close", async || world.smtp.connections() == 0).await;
}
