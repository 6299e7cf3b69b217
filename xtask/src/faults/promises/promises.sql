-- A view for each promise, with a row for each breach.

create schema promises;

create view promises."an address has one account, a client's" as
  select a.email from witness.acts a
  where a.operation in ('invite', 'bulk') and a.answer = 'ok'
    and (select count(*) from auth.users u join public.profiles p using (id) where u.email = a.email and p.is_client) <> 1
  union select min(email) from witness.accounts group by lower(email) having count(*) > 1;

create view promises."a member's account is left alone" as
  select email from witness.accounts a
  where not made_as_client and (
    is_client
    or exists (select from witness.invites i where i.invited_email = a.email)
    or exists (select from witness.writes w where w.email = a.email)
  );

create view promises."an address has at most one pending invite to a tablo" as
  select invited_email, tablo_id from witness.invites where is_pending group by 1, 2 having count(*) > 1;

create view promises."no link sets a password twice" as
  select email from witness.writes where operation = 'set password' group by 1 having count(distinct password) > 1
  union
  select email from witness.acts where operation = 'set password' and answer = 'ok'
  group by 1 having count(distinct password) > 1;

create view promises."no link replaces a password chosen before it was used" as
  select email from witness.overwrites where not did_overlap;

create view promises."Auth stores no password that was refused or never sent" as
  select email from witness.writes where was_refused is not false;

create view promises."a password that was answered 200 was stored" as
  select email from witness.acts a
  where operation = 'set password' and answer = 'ok' and not exists (
    select from witness.writes w
    where w.email = a.email and (
      w.password = a.password
      -- When Auth's answer is lost, guestpass cannot tell such a password from its own.
      or (w.operation = 'forgot password' and w.started < a.ended and w.ended > a.started)
    )
  );

create view promises."no setup is left half done" as
  select email from guestpass.clients c join witness.accounts a on a.id = c.user_id where lease_until is not null
  union select invited_email from witness.invites where used_at is not null and setup_completed_at is null;

create view promises."of a cancel and a setup, only one succeeds" as
  select w.email, e.invite_id from witness.writes w
  join guestpass.events e on e.invite_id = (witness.invite_of(w.token)).id and e.type = 'cancelled';

create view promises."a cancel or removal that was answered 200 took place" as
  select email, tablo from witness.acts a
  where answer = 'ok' and case operation
    when 'cancel' then not exists (
      select from public.client_invites i where i.id = a.invite_id and i.cancelled_at is not null and not i.is_pending
    )
    when 'remove' then not exists (
      select from guestpass.events e
      where (e.type, e.email, e.tablo_id) = ('removed', a.email, a.tablo)
        and extract(epoch from e.at) between a.started and a.ended
    )
  end;

create view promises."access ends in the transaction that cancels or removes" as
  select e.email, e.tablo_id from guestpass.events e join witness.commits c on c.event_id = e.id
  where e.type in ('cancelled', 'removed') and c.has_access and e.email in (select email from witness.acts);

create view promises."only an invite gives access" as
  select a.email, g.tablo_id from witness.grants g join witness.accounts a on a.id = g.user_id
  where (g.tablo_id, g.user_id, g.xact) not in (
    select e.tablo_id, e.user_id, c.xact from guestpass.events e join witness.commits c on c.event_id = e.id
    where e.type in ('invited', 'notified')
  );

create view promises."access is what the last invite, cancel or removal left" as
  select a.email, tablo_id
  from (select tablo_id, user_id, is_admin from public.tablo_access where is_active) held
  full join witness.due_access due using (tablo_id, user_id)
  join witness.accounts a on a.id = user_id
  where due.email is null or held.is_admin is not false;

create view promises."an accepted invite is mailed, shown as failed, or withdrawn" as
  select a.operation, a.email from witness.acts a, witness.settings
  where a.operation in ('invite', 'bulk', 'resend', 'renew') and a.answer = 'ok' and not exists (
    select from guestpass.outbox m
    where m.user_id = (select id from auth.users u where u.email = a.email and not u.is_sso_user)
      and m.tablo_id = coalesce(a.tablo, (witness.invite_of(a.token)).tablo_id) and m.kind <> 'password_set'
      and extract(epoch from m.created_at) between a.started - cooldown_seconds and a.ended
      and (exists (select from witness.letters l where l.id = m.id::text) or exists (
        select from guestpass.events e
        where e.user_id = m.user_id and e.tablo_id = m.tablo_id and e.at > m.created_at
          and (m.state, e.type) in (('failed', 'mail_failed'), ('dropped', 'cancelled'), ('dropped', 'removed'))
      ))
  );

create view promises."no mail stays queued, or counts as sent without arriving" as
  select email, kind, state from witness.mails where state not in ('failed', 'dropped') and (state = 'queued' or not has_arrived);

-- No mail server of these runs refuses a mail for good.
create view promises."a mail fails only when its link has run out" as
  select email, kind from witness.mails m
  where state = 'failed' and not exists (
    select from public.client_invites i where i.id = m.invite_id and i.expires_at <= now()
  );

create view promises."no mail goes through Resend twice" as
  select email, id from witness.letters where via = 'Resend' group by 1, 2 having count(*) > 1;

create view promises."a mail goes to its own client, with its own link" as
  select l.email, l.id from witness.letters l left join guestpass.outbox m on m.id::text = l.id
  where m.email is distinct from l.email or m.invite_id is distinct from (witness.invite_of(l.token)).id;

create view promises."a fault is answered 503, and as nothing else" as
  select operation, email, answer from witness.acts
  where answer <> all (array['ok', 'no_answer', 'upstream_unavailable'] || case operation
    when 'resend' then array['invite_not_pending']
    when 'cancel' then array['invite_not_pending', 'setup_in_progress']
    when 'remove' then array['client_not_found']
    when 'renew' then array['invalid_request', 'invite_used', 'invite_cancelled', 'rate_limited']
    when 'set password' then array['invite_used', 'invite_cancelled', 'invite_expired', 'setup_in_progress']
    when 'forgot password' then array['refused_by_auth']
    else array(select 'email_belongs_to_member' from witness.accounts a where a.email = acts.email and not made_as_client)
  end);

create view promises."no deadlock" as
  select deadlocks from pg_stat_database where datname = current_database() and deadlocks > 0;
