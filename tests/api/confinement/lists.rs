//! The lists' fast path for the adapter of `init`.

use super::*;

const BYPASSES: &str = "select guestpass.can_bypass_adapter('1')";

#[tokio::test]
async fn it_gives_the_adapters_answers_and_ends_when_the_host_drops_its_function() {
    let App { world, admin, project, .. } = &App::shared().await;
    for outside_change in [
        "select $1::uuid",
        "delete from guestpass.access where user_id = $1",
        "update auth.users set role = 'authenticated' where id = $1",
        "update auth.users set banned_until = now() + interval '1 day' where id = $1",
        "update auth.users set deleted_at = now() where id = $1",
        "update auth.users set encrypted_password = 'chosen' where id = $1",
        "update guestpass.grants set ends_at = now() where user_id = $1",
    ] {
        world.db.execute(outside_change, &[&world.invitee(admin, project).await.id]).await;
    }
    let lists = async || (admin.pending(project).await, admin.clients(project, "").await.ok());
    assert!(world.db.value::<bool>(BYPASSES, &[]).await);
    let fast = lists().await;
    assert_eq!((fast.0.len(), fast.1["clients"].as_array().unwrap().len()), (1, 5));

    world.db.script("drop function guestpass_host.lists_may_read_access").await;
    assert!(!world.db.value::<bool>(BYPASSES, &[]).await);
    assert_eq!(lists().await, fast);
    let nobody = "create or replace function guestpass_host.is_client(p_user_id uuid) returns boolean language sql as 'select false'";
    world.db.script(nobody).await;
    assert_eq!(lists().await, (vec![], json!({ "clients": [], "nextCursor": null })));
}
