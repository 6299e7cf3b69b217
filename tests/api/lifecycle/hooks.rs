//! The adapter's optional `on_client_created`.

use crate::command::guestpass;
use crate::harness::*;

const HOOK: &str = "
    create table public.welcomed (user_id uuid, email text check (email not like 'refused%'));
    create function guestpass_host.on_client_created(p_user_id uuid, p_email text) returns void
    language plpgsql as $$ begin insert into public.welcomed values (p_user_id, p_email); end $$;
    revoke all on function guestpass_host.on_client_created from public";

#[tokio::test]
async fn it_runs_once_with_the_first_invite_and_doctor_tries_it() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase.db.script(HOOK).await;
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let (email, other) = (address(), world.host.tablo(&admin).await);

    for reply in <[_; 2]>::from(tokio::join!(admin.invite(&tablo, &email), admin.invite(&other, &email))) {
        reply.ok();
    }
    admin.invite(&tablo, "refused@example.test").await.unavailable();
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(0);

    let welcomed = "select w.email from public.welcomed w left join auth.users u on u.id = w.user_id";
    assert_eq!(world.db.column::<String>(welcomed, &[]).await, [email]);
    assert_eq!(admin.pending(&tablo).await.len(), 1);
    world.db.script("drop table public.welcomed").await;
    guestpass(&["doctor"], &world.settings_with(&[])).await.exits(1).says("on_client_created fails");
}
