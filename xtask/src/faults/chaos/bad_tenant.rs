//! A tenant whose data makes the host's condition raise, and whose mail is always first in line.

use anyhow::Result;

use crate::faults::site::Site;

pub const TABLO: &str = "of-a-bad-tenant";
const MAILS: i64 = 300;

pub async fn add(site: &Site) -> Result<()> {
    let sql = format!(
        r#"insert into public.tablos (id, owner_id, name) select '{TABLO}', owner_id, repeat('Long ', 200000) from public.tablos limit 1;
        select guestpass.share('public.tablos', guestpass.shared_columns('public.tablos'), only_when => $$ id <> '{TABLO}' or left(name, 9)::boolean $$);
        create temporary table bad_clients as
          select gen_random_uuid() as id, gen_random_uuid() || '@bad-tenant.test' as email from generate_series(1, {MAILS});
        insert into auth.users (id, aud, role, email, last_sign_in_at, raw_app_meta_data)
          select id, 'authenticated', 'guestpass_client', email, now(), '{{"is_client": true}}' from bad_clients;
        insert into guestpass.clients (user_id) select id from bad_clients;
        select guestpass_host.mark_client(id, email), guestpass_host.grant_access('{TABLO}', id, null) from bad_clients;
        insert into guestpass.outbox (kind, user_id, email, tablo_id, tablo_name, next_attempt_at)
          select 'notification', id, email, '{TABLO}', (select guestpass.short_name(guestpass_host.tablo_name('{TABLO}'))), now() - interval '1 hour'
          from bad_clients;
        drop table bad_clients"#
    );
    Ok(site.project.connect().await?.batch_execute(&sql).await?)
}

/// Takes the tenant away again, and gives what is wrong with its mail. The promises check everybody else's.
pub async fn remove(site: &Site) -> Result<Option<String>> {
    let waiting = "select count(*) from guestpass.outbox where tablo_id = $1 and state = 'queued' and problem is not null";
    let waiting: i64 = site.db.query_one(waiting, &[&TABLO]).await?.get(0);
    let sql = format!(
        "delete from auth.users where email like '%@bad-tenant.test'; delete from public.tablos where id = '{TABLO}'"
    );
    site.project.connect().await?.batch_execute(&sql).await?;
    Ok((waiting != MAILS).then(|| format!("{waiting} of the bad tenant's {MAILS} mails were put off")))
}
