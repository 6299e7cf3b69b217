//! Removal, an end date and a binned tablo shut every kind of sharing, for a token that is still valid.

use super::*;

#[derive(Clone, Copy, Debug)]
enum Ending {
    Removal,
    EndDate,
    Bin,
}

#[tokio::test]
async fn when_access_ends_only_the_guests_own_profile_is_left() {
    let app = Tenants::start().await;
    let (project, db) = (tablo("1"), &app.world.db);
    let nothing: Vec<_> = BOTH_PROJECTS
        .iter()
        .map(|(request, _)| (*request, if request.contains("profiles") { "Guest" } else { "" }))
        .collect();

    for ending in [Ending::Removal, Ending::EndDate, Ending::Bin] {
        let client = app.client(&[("1", "commenter")]).await;
        let own_file = format!("media 1/1/{ending:?}");
        client
            .writes(&[
                "POST /comments {'task_id': 1}",
                "UPLOAD files $me/mine",
                &format!("UPLOAD {own_file}"),
            ])
            .await;
        let (member, link) = app.invited_member().await;
        member.accept(&link).await.ok();
        let member = Caller::new(&app.world, &member).with_header();
        member.reads(&[("GET /projects?select=name", "Bridge"), ("LIST files", "a/plan.pdf")]).await;

        for id in [client.id, member.id] {
            match ending {
                Ending::Removal => drop(app.admin.remove(&project, id).await.ok()),
                Ending::EndDate => {
                    app.admin.change(&project, id, json!({ "accessEndsAt": in_hours(1) })).await.ok();
                    db.age_end_dates(id, "2 hours").await;
                }
                Ending::Bin => app.edit("update projects set deleted_at = now() where id = 1").await,
            }
        }

        client.reads(&nothing).await;
        client
            .is_refused(&[
                "POST /comments {'task_id': 1}",
                "POST /reactions {'target_type': 'task', 'target_id': '1', 'user_id': '$me'}",
                "UPLOAD files $me/x",
                "UPLOAD media 1/1/x",
            ])
            .await;
        client
            .reaches_no_row(&[
                "PATCH /tasks?id=eq.1 {'is_approved': true}",
                "PATCH /comments?author_id=eq.$me {'body': 'x'}",
                "DELETE /comments?author_id=eq.$me",
                "REMOVE files $me/mine",
                &format!("REMOVE {own_file}"),
            ])
            .await;
        let left = member.everything().await.concat();
        for word in ["Bridge", "Acme", "Ann", "Urgent", "Survey", "On the", "plan.pdf", "logo.png"] {
            assert!(!left.contains(word), "after {ending:?}, a member reads {word}: {left}");
        }
    }
}
