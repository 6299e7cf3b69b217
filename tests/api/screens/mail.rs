//! Whether a mail leaves, and what it says of the access.

use serde_json::json;

use super::ROLES;
use crate::command::guestpass;
use crate::harness::*;

#[tokio::test]
async fn mailed_is_false_just_when_no_new_mail_leaves() {
    let (world, admin, tablo) = scene().await;
    let (ann, bob) = (address(), address());

    let first = admin.invite(&tablo, &ann).await.ok();
    let corrected = admin.invite_with(&tablo, json!({ "email": ann, "message": "Corrected" })).await.ok();
    let resent = admin.resend(&tablo, &first["invite"]["id"]).await.ok();
    let bulk = admin.bulk(&tablo, &[&ann, &bob]).await.ok();

    let answers = [&first, &corrected, &resent, &bulk["results"][0], &bulk["results"][1]];
    assert_eq!(answers.map(|answer| answer["mailed"].as_bool().unwrap()), [true, false, false, false, true]);
    assert_eq!(world.mails(&ann).await.len(), 1);
    world.db.pass_cooldown().await;
    assert_eq!(admin.resend(&tablo, &first["invite"]["id"]).await.ok()["mailed"], true);
    assert_eq!(world.mails(&ann).await.len(), 2);
}

#[tokio::test]
async fn a_queued_mail_gives_the_role_and_end_date_as_they_are_when_it_leaves() {
    for by_resend in [false, true] {
        let (world, admin, tablo) =
            if by_resend { scene_with_resend(&[ROLES]).await } else { scene_with(&[ROLES]).await };
        let (moved, lifted) = (address(), address());
        // Nothing is claimed while this trigger holds new mail back.
        let hold = "create function public.hold() returns trigger language plpgsql as $$
              begin new.next_attempt_at := now() + interval '1 hour'; return new; end $$;
            create trigger hold before insert on guestpass.outbox for each row execute function public.hold()";
        world.db.script(hold).await;
        admin.bulk_with(&tablo, json!({ "emails": [moved, lifted], "accessEndsAt": in_hours(2) })).await.ok();
        let change = json!({ "role": "commenter", "accessEndsAt": "2999-03-04T18:00:00+02:00" });
        admin.change(&tablo, world.db.account(&moved).await, change).await.ok();
        let change = json!({ "role": "approver", "accessEndsAt": null });
        admin.change(&tablo, world.db.account(&lifted).await, change).await.ok();

        world.db.script("drop function public.hold cascade").await;
        world.db.lapse_mail_leases().await;
        guestpass(&["mail", "flush"], &world.settings_with(&[])).await.exits(0);

        let expiry = admin.pending(&tablo).await[0]["expiresAt"].as_str().unwrap().parse::<jiff::Timestamp>();
        let expiry = format!("expires on {}", expiry.unwrap().strftime("%-d %B %Y"));
        let (moved, lifted) = (&world.mails(&moved).await[0], &world.mails(&lifted).await[0]);
        for text in [&moved.text, &moved.html] {
            let has_end = text.contains("ends on 4 March 2999 at 18:00 UTC+02:00");
            assert!(has_end && text.contains("Your role: Commenter.") && text.contains(&expiry), "{text}");
        }
        let text = &lifted.text;
        assert!(
            text.contains("Your role: approver.") && text.contains(&expiry) && !text.contains("ends"),
            "{text}"
        );
    }
}
