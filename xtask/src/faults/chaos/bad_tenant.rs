//! A tenant whose data makes the host's code raise, and whose host deletes a busy tablo. The promises check the mail and the timed work of the others.

use anyhow::Result;

use crate::faults::site::Site;

/// Its name is 1 MB long, the host's condition raises for it, and its mail is always first in line.
pub const TABLO: &str = "of-a-bad-tenant";
/// Its guests' end dates are the latest, and the host's trigger refuses to end their access.
const HELD: &str = "of-a-bad-tenant-held";
/// The host deletes it while its guests' access ends.
const DELETED: &str = "of-a-bad-tenant-deleted";
const CLIENTS: i64 = 300;

async fn run(site: &Site, sql: &str) -> Result<()> {
    Ok(site.project.connect().await?.batch_execute(sql).await?)
}

fn sql_tablo_with_clients(id: &str) -> String {
    format!(
        "insert into public.tablos (id, owner_id, name) select '{id}', owner_id, repeat('Long ', 200000) from public.tablos limit 1;
        select guestpass_host.grant_access('{id}', id, null) from auth.users where email like '%@bad-tenant.test';"
    )
}

fn sql_ended_tablo(id: &str) -> String {
    sql_tablo_with_clients(id)
        + &format!(
            "insert into guestpass.grants (tablo_id, user_id, ends_at)
              select tablo_id, user_id, now() from public.tablo_access where tablo_id = '{id}';"
        )
}

pub async fn add(site: &Site) -> Result<()> {
    let (tablo, held) = (sql_tablo_with_clients(TABLO), sql_ended_tablo(HELD));
    let sql = format!(
        r#"insert into auth.users (id, aud, role, email, last_sign_in_at, raw_app_meta_data)
          select gen_random_uuid(), 'authenticated', 'guestpass_client', gen_random_uuid() || '@bad-tenant.test', now(), '{{"is_client": true}}'
          from generate_series(1, {CLIENTS});
        insert into guestpass.clients (user_id) select id from auth.users where email like '%@bad-tenant.test';
        select guestpass_host.mark_client(id, email) from auth.users where email like '%@bad-tenant.test';
        {tablo} {held}
        select guestpass.share('public.tablos', guestpass.shared_columns('public.tablos'), only_when => $$ id <> '{TABLO}' or left(name, 9)::boolean $$);
        insert into guestpass.outbox (kind, user_id, email, tablo_id, tablo_name, next_attempt_at)
          select 'notification', id, email, '{TABLO}', (select guestpass.short_name(guestpass_host.tablo_name('{TABLO}'))), now() - interval '1 hour'
          from auth.users where email like '%@bad-tenant.test';
        create function app.hold() returns trigger language plpgsql as $$ begin raise 'on legal hold'; end $$;
        create trigger hold before update on public.tablo_access for each row when (old.tablo_id = '{HELD}') execute function app.hold()"#
    );
    run(site, &sql).await
}

/// `restart` starts a replica, and with it housekeeping.
pub async fn delete_a_tablo_after(site: &Site, restart: impl Future<Output = Result<()>>) -> Result<()> {
    run(site, &sql_ended_tablo(DELETED)).await?;
    restart.await?;
    run(site, &format!("delete from public.tablos where id = '{DELETED}'")).await
}

/// Takes the tenant away again, and gives what is wrong with its work, all of which must have been put off.
pub async fn remove(site: &Site) -> Result<Option<String>> {
    let waiting = "select (select count(*) from guestpass.outbox where tablo_id = $1 and state = 'queued' and problem is not null),
        (select count(*) from guestpass.deferred_work where tablo_id = $2)";
    let waiting = site.db.query_one(waiting, &[&TABLO, &HELD]).await?;
    let (mails, end_dates): (i64, i64) = (waiting.get(0), waiting.get(1));
    let sql = format!(
        "drop function app.hold cascade;
        delete from auth.users where email like '%@bad-tenant.test'; delete from public.tablos where id in ('{TABLO}', '{HELD}')"
    );
    run(site, &sql).await?;
    Ok((mails != CLIENTS || end_dates == 0).then(|| {
        format!("of the bad tenant's {CLIENTS} mails and end dates, {mails} and {end_dates} were put off")
    }))
}
