//! What release 5041757 stored wrongly, or did not note, is put right by the upgrade.

use serde_json::{Value, json};
use uuid::Uuid;

use super::reused_ids::columns_named_by_triggers;
use crate::harness::*;

/// An invite as that release's binary asks for it, to an account that Auth has made.
const INVITE: &str = r#"
    create function pg_temp.invite(p_admin uuid, p_tablo text, p_email text) returns void language plpgsql as $$
    begin
      perform public.guestpass_invite(
        p_admin, p_tablo, '{"ttl_hours": 168, "cooldown_seconds": 60, "invites_per_admin": 0, "mails_per_address": 0}',
        json_build_array(json_build_object('email', p_email, 'token_seed', repeat(md5(p_email), 2), 'token_hash', md5(p_tablo || p_email)))
      );
    end $$"#;

const TRIGGERS: &str = "
    create table public.fired (name text, user_id uuid);
    create function public.note() returns trigger language plpgsql security definer as $$
    begin insert into public.fired values (tg_name, new.id); return new; end $$;
    create trigger early before update on auth.users for each row execute function public.note();
    create trigger late after update on auth.users for each row when (new.email <> '') execute function public.note();
    select guestpass.skip_signup_triggers()";

#[tokio::test]
async fn damaged_addresses_deleted_tablos_and_rewritten_triggers() {
    let mut migrations = Host::migrations();
    let is_released = |file: &std::path::PathBuf| file.file_name().unwrap().to_str().unwrap() < "20261222";
    migrations.retain(is_released);
    let supabase = Supabase::private(false, &migrations).await;
    let (db, hash) = (&supabase.db, supabase.db.cheap_hash(PASSWORD).await);
    let admin = supabase.auth.user_with_hash("admin@x.test", &hash).await;
    let mut ids: Vec<Uuid> = Vec::new();
    for name in ["lee", "ann.lee", "bo.lee", "old", "promoted"] {
        let account = json!({
            "email": format!("{name}@x.test"), "email_confirm": true, "password_hash": PLACEHOLDER_HASH,
            "app_metadata": { "is_client": true },
        });
        ids.push(supabase.auth.create_user(account).await.ok()["id"].as_str().unwrap().parse().unwrap());
    }
    let [lee, ann, bo, _, promoted] = ids[..] else { unreachable!() };
    let tablo_row = |id: &str| {
        format!("insert into public.tablos (id, owner_id, name) values ('{id}', '{admin}', 'Board')")
    };
    let invite = |id: &str, name: &str| format!("select pg_temp.invite('{admin}', '{id}', '{name}@x.test')");
    for step in [
        INVITE.to_owned(),
        tablo_row("kept"),
        tablo_row("reused"),
        ["lee", "ann.lee", "bo.lee", "promoted"].map(|name| invite("kept", name)).join(";"),
        invite("reused", "old"),
        format!("select public.guestpass_begin_erasure('{lee}'), public.guestpass_promote('{promoted}')"),
        format!("update auth.users set email = 'bo.moved@x.test' where id = '{bo}'"),
        "delete from public.tablos where id = 'reused'".into(),
        tablo_row("reused"),
        format!("select public.guestpass_cancel('{admin}', 'reused', max(id)) from public.client_invites"),
        invite("reused", "ann.lee"),
        TRIGGERS.into(),
    ] {
        db.script(&step).await;
    }
    assert_eq!(db.invites("ann.[…]").await.len(), 1);

    supabase.project.migrate(&Host::migrations()).await.unwrap();

    let world = World::start(supabase, &[]).await;
    let admin = world.sign_in("admin@x.test", PASSWORD).await;
    let links = world.links("ann.lee@x.test").await;
    assert_eq!(links.len(), 2);
    for link in links {
        assert_eq!(link.read().await.ok()["email"], "ann.lee@x.test");
    }
    assert_eq!(world.db.invites("bo.lee@x.test").await.len(), 1, "not the address that Bo has moved to");

    let reused = Tablo { id: "reused".into(), name: String::new() };
    assert_eq!(admin.history(&reused).await, ["invited"]);
    admin
        .cancel(&reused, &world.db.invites("old@x.test").await[0]["id"])
        .await
        .refused(404, "invite_not_found");
    assert_eq!(columns_named_by_triggers(&world.db).await, 0);

    let signed_in = "update auth.users set last_sign_in_at = now() - interval '1 day' where id = any ($1)";
    world.db.execute(signed_in, &[&vec![ann, promoted]]).await;
    assert_eq!(admin.client(&reused, ann).await.get("lastSignInAt"), Some(&Value::Null));
    let fired = "select name || ' ' || email from public.fired join auth.users on id = user_id where id <> $1 order by 1";
    assert_eq!(
        world.db.column::<String>(fired, &[&admin.id]).await,
        ["early promoted@x.test", "late promoted@x.test"]
    );
}
