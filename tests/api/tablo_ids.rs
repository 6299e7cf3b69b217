//! A tablo's id is opaque text, even where it looks like part of a route.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::harness::*;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

#[tokio::test]
async fn every_route_works_for_a_tablo_named_like_a_route() {
    assert_every_route_works(&["setup", "pending", "clients", "7"]).await;
}

#[tokio::test]
async fn every_route_works_for_a_tablo_with_odd_characters() {
    assert_every_route_works(&["a/b?c=d#e", "%73etup", " Ünï 字 ", "'\"<&>\\,(*)+", &"x".repeat(1024)]).await;
}

async fn assert_every_route_works(ids: &[&str]) {
    let (world, admin, _) = scene().await;

    for id in ids {
        let stored = world.host.tablo_with_id(&admin, id).await;
        let tablo = Tablo { id: utf8_percent_encode(id, RESERVED).to_string(), ..stored.clone() };

        for reply in admin.try_admin_routes(&tablo, &world.invitee(&admin, &tablo).await).await {
            assert_eq!(reply.status, 200, "{id}: {reply:?}");
        }
        let page = admin.list(&tablo, "?limit=1").await.ok();
        let next = admin.list(&tablo, &format!("?cursor={}", page["nextCursor"].as_str().unwrap())).await;
        assert_eq!(next.ok()["invites"].as_array().unwrap().len(), 1);

        let invitee = world.invitee(&admin, &tablo).await;
        assert_eq!(invitee.link.read().await.ok()["tabloId"], *id);
        assert_eq!(invitee.link.set_password(PASSWORD).await.ok()["tabloId"], *id);
        assert_eq!(world.host.access(&stored, invitee.id).await, Access::Viewer);
        admin.invite(&tablo, &invitee.email).await.ok();
        let link = format!("{CLIENT_APP_URL}/tablo/{}", tablo.id);
        let mail = world.mails(&invitee.email).await.pop().unwrap();
        assert!(mail.text.lines().any(|line| line == link), "{}", mail.text);
        assert!(mail.html.contains(&format!("href=\"{link}\"")), "{}", mail.html);
    }
}
