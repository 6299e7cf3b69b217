//! Promise 25: `skip_signup_triggers`, on triggers of every shape.

use super::*;

const TRIGGERS: &str = r#"
    create table public.fired (name text, user_id uuid);
    create function public.note() returns trigger language plpgsql security definer set search_path = '' as $$
    begin
      insert into public.fired values (tg_argv[0] || ' ' || tg_op, coalesce(new.id, old.id));
      return coalesce(new, old);
    end $$;
    create trigger "A FOR EACH ROW name" before insert on auth.users for each row execute function public.note('odd');
    create trigger all_three after insert or update of encrypted_password or delete on auth.users
      for each row execute function public.note('all', ') EXECUTE FUNCTION x(');
    create trigger picky after insert on auth.users for each row
      when (new.email like 'nobody%' or new.email is null) execute function public.note('picky');
    create constraint trigger deferred after insert on auth.users initially deferred
      for each row execute function public.note('deferred');
    create trigger per_statement after update of phone on auth.users execute function public.note('statement');
    create trigger disabled after insert on auth.users for each row execute function public.note('disabled');"#;

#[tokio::test]
async fn triggers_pass_over_clients_run_for_members_as_before_and_can_be_restored() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase.db.script(TRIGGERS).await;
    let superuser = supabase.project.connect_superuser().await.unwrap();
    superuser.batch_execute("alter table auth.users disable trigger disabled").await.unwrap();
    let (world, admin, tablo) = World::start(supabase, &[]).await.scene().await;
    let life_of = async |user: uuid::Uuid| {
        world.auth.update_user(user, json!({ "password": OTHER_PASSWORD })).await.ok();
        world.db.delete_user(user).await;
        world
            .db
            .column::<String>(
                "select distinct name from public.fired where user_id = $1 order by 1",
                &[&user],
            )
            .await
    };
    let of_a_member = life_of(world.member().await.id).await;
    assert_eq!(of_a_member, ["all DELETE", "all INSERT", "all UPDATE", "deferred INSERT", "odd INSERT"]);

    let warnings = run(&world, &"select guestpass.skip_signup_triggers();".repeat(2)).await.unwrap();

    assert!(
        warnings.contains("deferred still runs") && warnings.contains("per_statement runs once"),
        "{warnings}"
    );
    assert_eq!(life_of(world.member().await.id).await, of_a_member);
    assert_eq!(life_of(world.client(&admin, &tablo).await.id).await, ["all DELETE", "deferred INSERT"]);
    audit(&world, &[]).await.exits(0).says("trigger deferred").says("trigger per_statement");

    // A hosted project lets `postgres` drop a trigger there, as only a superuser can here.
    superuser.batch_execute("select guestpass.skip_signup_triggers()").await.unwrap();
    assert_eq!(life_of(world.client(&admin, &tablo).await.id).await, ["all DELETE"]);
    superuser.batch_execute("select guestpass.unconfine_clients()").await.unwrap();
    assert_eq!(life_of(world.client(&admin, &tablo).await.id).await, of_a_member);
}

#[tokio::test]
async fn a_client_who_is_promoted_without_a_password_is_no_longer_passed_over() {
    let supabase = Supabase::private(false, &Host::migrations()).await;
    supabase.db.script(TRIGGERS).await;
    supabase.db.script(
        "create trigger before_update before update on auth.users for each row execute function public.note('before');
         create trigger after_update after update on auth.users for each row execute function public.note('after');
         select guestpass.skip_signup_triggers()",
    )
    .await;
    let (world, admin, tablo) = World::start(supabase, &[OPERATOR]).await.scene().await;
    let ann = world.invitee(&admin, &tablo).await;
    let fired_by_an_update = async || {
        world.auth.update_user(ann.id, json!({ "user_metadata": { "name": unique("Ann") } })).await.ok();
        let sql = "with gone as (delete from public.fired where user_id = $1 returning name)
                   select distinct name from gone where name ~ '^(before|after)' order by 1";
        world.db.column::<String>(sql, &[&ann.id]).await
    };
    assert_eq!(fired_by_an_update().await, [""; 0]);

    world.operator().promote(ann.id).await.ok();

    assert_eq!(
        [fired_by_an_update().await, fired_by_an_update().await],
        [["after UPDATE", "before UPDATE"]; 2]
    );
    let named_columns = "select count(*) from pg_depend d join pg_trigger t on t.oid = d.objid
                         where t.tgname = 'after_update' and d.refobjsubid > 0";
    assert_eq!(world.db.value::<i64>(named_columns, &[]).await, 0);
}
