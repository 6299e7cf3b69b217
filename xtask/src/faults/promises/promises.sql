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
  select e.email, e.tablo_id, e.type from guestpass.events e join witness.commits c on c.event_id = e.id
  where e.type in ('cancelled', 'removed', 'access_ended') and c.has_access and e.email in (select email from witness.acts)
    -- An invite that finds the end date passed closes the old access and gives new.
    and not (e.type = 'access_ended' and exists (
      select from guestpass.events again join witness.commits d on d.event_id = again.id
      where (d.xact, again.user_id) = (c.xact, e.user_id) and again.type in ('invited', 'notified')
    ));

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
      and m.tablo_id = coalesce(a.tablo, (witness.invite_of(a.token)).tablo_id) and m.kind in ('setup', 'notification')
      and extract(epoch from m.created_at) between a.started - cooldown_seconds and a.ended
      and (exists (select from witness.letters l where l.id = m.id::text) or exists (
        select from guestpass.events e
        where e.user_id = m.user_id and e.tablo_id = m.tablo_id and e.at > m.created_at
          and (m.state, e.type) in (
            ('failed', 'mail_failed'), ('dropped', 'cancelled'), ('dropped', 'removed'), ('dropped', 'access_ended')
          )
      ))
  );

create view promises."no mail stays queued, or counts as sent without arriving" as
  select email, kind, state from witness.mails where state not in ('failed', 'dropped') and (state = 'queued' or not has_arrived);

-- No mail server of these runs refuses a mail for good, but for Resend's refusal of example.com.
create view promises."a mail fails only when its link has run out" as
  select email, kind, array(select type from guestpass.events e where e.user_id = m.user_id and e.tablo_id = m.tablo_id order by id)
  from witness.mails m
  where state = 'failed' and email not like '%@example.com' and not exists (
    select from public.client_invites i where i.id = m.invite_id and i.expires_at <= now()
  ) and (user_id, tablo_id) not in (table witness.ends);

create view promises."no mail goes through Resend twice" as
  select email, id from witness.letters where via = 'Resend' group by 1, 2 having count(*) > 1;

create view promises."an older sender takes no batch's mail, and no new kind" as
  select * from witness.offers where was_taken;

create view promises."a mail goes to its own client, with its own link" as
  select l.email, l.id from witness.letters l left join guestpass.outbox m on m.id::text = l.id
  where m.email is distinct from l.email or m.invite_id is distinct from (witness.invite_of(l.token)).id;

create view promises."a fault is answered 503, and as nothing else" as
  select operation, email, answer from witness.acts
  where answer <> all (array['ok', 'no_answer', 'upstream_unavailable'] || case operation
    when 'resend' then array['invite_not_pending']
    when 'cancel' then array['invite_not_pending', 'setup_in_progress']
    when 'remove' then array['client_not_found']
    when 'change' then array['client_not_found']
    when 'renew' then array['invalid_request', 'invite_used', 'invite_cancelled', 'invite_expired', 'rate_limited']
    when 'set password' then array['invite_used', 'invite_cancelled', 'invite_expired', 'setup_in_progress']
    when 'forgot password' then array['refused_by_auth']
    else array(select 'email_belongs_to_member' from witness.accounts a where a.email = acts.email and not made_as_client)
  end)
  union all
  select operation, email, answer from witness.departures
  where user_id is not null
    and answer not in ('ok', 'no_answer', 'upstream_unavailable', 'client_not_found', 'setup_in_progress');

create view promises."a change that was answered 200 holds until a later one" as
  select email, tablo from witness.acts a
  where operation = 'change' and answer = 'ok'
    and not exists (
      select from guestpass.grants g join witness.accounts u on u.id = g.user_id
      where (u.email, g.tablo_id, g.role) = (a.email, a.tablo, a.role) and g.ends_at is not null
    )
    -- A request whose answer was lost may have landed at any time.
    and not exists (
      select from witness.acts b
      where (b.operation, b.email, b.tablo) = ('change', a.email, a.tablo) and b.role <> a.role
        and (b.ended > a.started or b.answer in ('no_answer', 'upstream_unavailable'))
    )
    and not exists (
      select from guestpass.events e
      where (e.email, e.tablo_id) = (a.email, a.tablo) and e.type in ('cancelled', 'removed', 'access_ended')
        and extract(epoch from e.at) > a.started
    );

create view promises."timed work is done, and done once" as
  select email, 'left undone' from witness.timed_work join witness.accounts on id = user_id
  union all
  select email, 'reminded twice' from witness.mails where kind = 'reminder' group by email, invite_id having count(*) > 1
  union all
  select email, 'warned twice' from witness.mails where kind = 'access_ending'
  group by email, tablo_id, access_ends_at having count(*) > 1
  union all
  select email, 'ended twice' from (
    select email, type, lag(type) over (partition by tablo_id, user_id order by id) as earlier from guestpass.events
    where type in ('invited', 'notified', 'access_ended') and email in (select email from witness.acts)
  ) steps
  where type = 'access_ended' and earlier = 'access_ended';

-- An invite that comes after an erasure makes a new account, which may hold the address again.
create view promises."an erasure leaves no account, and the address in no row" as
  select d.email from witness.departures d
  left join auth.users u on u.id = d.user_id
  left join guestpass.erasures e on e.user_id = d.user_id
  where d.operation = 'erase' and (
    (d.answer = 'ok' or (d.answer = 'client_not_found' and u.role is distinct from 'authenticated'))
      and (u.id is not null or e.user_id is not null or d.user_id in (select user_id from witness.stored))
    or (u.id is null or e.user_id is not null) and exists (
      select from witness.stored s
      where strpos(s.content, d.email) > 0
        and not exists (select from auth.users n where (n.id, n.email) = (s.user_id, d.email) and n.id <> d.user_id)
    )
  );

create view promises."a promotion happens wholly or not at all" as
  select d.email, d.answer, u.role, p.is_client, u.raw_app_meta_data from witness.departures d
  left join auth.users u on u.id = d.user_id
  left join public.profiles p on p.id = d.user_id
  where d.operation = 'promote' and case
    when d.answer = 'ok' or not p.is_client then (
      u.role = 'authenticated' and not p.is_client and not u.raw_app_meta_data ? 'is_client'
      -- An invite that came just after the promotion is a member's.
      and not exists (select from public.client_invites i where i.user_id = u.id and i.is_pending and i.invite_type <> 'member')
      and not exists (select from guestpass.grants g where g.user_id = u.id and g.member_listed_as is null)
    ) is not true
    else u.role <> 'guestpass_client' or not u.raw_app_meta_data ? 'is_client'
  end;

create view promises."no deadlock" as
  select deadlocks from pg_stat_database where datname = current_database() and deadlocks > 0;
