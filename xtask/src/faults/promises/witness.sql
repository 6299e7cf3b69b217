-- What a run records for itself, so that it need not take guestpass's word. No table here has a
-- foreign key, so none adds a lock.

create schema witness;

-- Every write of a password by Auth, whoever asked for it.
create table witness.passwords (
  id bigint generated always as identity,
  email text,
  hash text,
  at timestamptz default clock_timestamp()
);

create function witness.note_password() returns trigger language plpgsql security definer as $$
begin
  insert into witness.passwords (email, hash) values (new.email, new.encrypted_password);
  return null;
end $$;
create trigger witness after update on auth.users for each row
  when (new.encrypted_password is distinct from old.encrypted_password)
  execute function witness.note_password();

-- Every transaction that let someone in.
create table witness.grants (tablo_id text, user_id uuid, xact xid8 default pg_current_xact_id());

create function witness.note_grant() returns trigger language plpgsql security definer as $$
begin
  if new.is_active and old.is_active is not true then
    insert into witness.grants values (new.tablo_id, new.user_id);
  end if;
  return null;
end $$;
create trigger witness after insert or update on public.tablo_access for each row
  execute function witness.note_grant();

-- Every event's transaction, and the access that it committed.
create table witness.commits (event_id bigint primary key, has_access boolean, xact xid8 default pg_current_xact_id());

create function witness.note_commit() returns trigger language plpgsql security definer as $$
begin
  insert into witness.commits values (new.id, exists (
    select from public.tablo_access where tablo_id = new.tablo_id and user_id = new.user_id and is_active
  ));
  return null;
end $$;
create constraint trigger witness after insert on guestpass.events initially deferred for each row
  execute function witness.note_commit();

create function witness.invite_of(p_token text) returns public.client_invites language sql stable strict as $$
  select i.* from encode(sha256(p_token::bytea), 'hex') hash, public.client_invites i
  where i.id in (
    select id from public.client_invites where invite_token = hash
    union select invite_id from guestpass.earlier_links where token_hash = hash
  )
$$;

-- Every end date that a run brought forward.
create table witness.ends (user_id uuid, tablo_id text);

-- Under the client's lock, as any change of an end date is.
create function witness.end_access_in(p_hours integer, p_email text, p_tablo_id text) returns void language sql as $$
  with moved as (
    update guestpass.grants set ends_at = now() + p_hours * interval '1 hour'
    where tablo_id = p_tablo_id and user_id = (
      select user_id from guestpass.clients
      where user_id = (select id from auth.users where email = p_email) for no key update
    )
    returning user_id, tablo_id
  )
  insert into witness.ends select * from moved;
$$;

-- The mail that an older sender must leave alone, each time that one asked.
create table witness.offers (email text, kind text, is_batched boolean, was_taken boolean);

-- Makes all such mail due, claims as release c6f01a2 does, and undoes both.
create function witness.offer_to_release() returns void language plpgsql as $$
declare
  v_offered guestpass.outbox[];
  v_taken json;
begin
  begin
    v_offered := array(
      select m from guestpass.outbox m
      where state = 'queued' and (batch_id is not null or kind not in ('setup', 'notification', 'password_set'))
      for update skip locked
    );
    update guestpass.outbox set next_attempt_at = '2000-01-01' where id in (select id from unnest(v_offered));
    v_taken := public.guestpass_mail_exchange('[]', 100, 30) -> 'rows';
    raise sqlstate 'UNDO0';
  exception when sqlstate 'UNDO0' then null;
  end;
  insert into witness.offers
  select email, kind, batch_id is not null, id::text in (select mail ->> 'id' from json_array_elements(v_taken) mail)
  from unnest(v_offered);
end $$;

-- What is due, with one day for both REMINDER_DAYS and ACCESS_WARNING_DAYS.
create view witness.timed_work as
  select user_id, tablo_id from guestpass.grants
  where tablo_id not like 'of-a-bad-tenant%'
    and (ends_at <= now() or (ends_at <= now() + interval '24 hours' and warned_day is null and warning_deferred_at is null))
  union all
  select user_id, tablo_id from public.client_invites
  where is_pending and token_seed is not null and reminded_day = 0 and created_at <= now() - interval '24 hours';

-- The rest is filled afresh for each check, which covers the addresses in `acts`.
create table witness.acts (
  operation text, email text, user_id uuid, role text, tablo text, invite_id bigint, token text, password text,
  answer text, started float8, ended float8
);
create index on witness.acts (email);
-- The acts on an address that somebody tried to erase or promote. Most promises are not about those.
create table witness.departures (like witness.acts);
-- The acts on addresses that begin `person-`. people.sql has their promises.
create table witness.people (like witness.acts);
create table witness.letters (id text, via text, email text, token text);
create index on witness.letters (id);
create table witness.settings (cooldown_seconds integer);
-- `passwords`, each with the request that it came from. The times span that request's retries.
create table witness.writes (
  id bigint, email text, operation text, password text, token text, started float8, ended float8, was_refused boolean
);

create function witness.load(p_acts jsonb, p_letters jsonb, p_cooldown_seconds integer) returns void
language sql as $$
  delete from witness.acts;
  delete from witness.departures;
  delete from witness.people;
  delete from witness.letters;
  delete from witness.settings;
  delete from witness.writes;
  insert into witness.acts select * from jsonb_populate_recordset(null::witness.acts, p_acts);
  insert into witness.letters select * from jsonb_populate_recordset(null::witness.letters, p_letters);
  with moved as (delete from witness.acts where email like 'person-%' returning *) insert into witness.people select * from moved;
  delete from witness.letters where email like 'person-%';
  with departed as (
    delete from witness.acts where email in (select email from witness.acts where user_id is not null) returning *
  )
  insert into witness.departures select * from departed;
  delete from witness.letters where email in (select email from witness.departures);
  insert into witness.settings values (p_cooldown_seconds);

  insert into witness.writes
  select p.id, p.email, author.*
  -- pgcrypto knows bcrypt only by its older prefix.
  from witness.passwords p cross join overlay(p.hash placing '$2a$' from 1) hash2a
  left join lateral (
    select * from (
      select operation, password, token, min(started), max(ended),
        not bool_or(answer in ('ok', 'no_answer', 'upstream_unavailable', 'refused_by_auth')) as was_refused
      from witness.acts a where a.email = p.email and password is not null
      group by 1, 2, 3
      -- The likeliest first, as each comparison is a bcrypt round. The offset keeps that order.
      order by was_refused, abs(max(ended) - extract(epoch from p.at))
      offset 0
    ) candidate
    where extensions.crypt(password, hash2a) = hash2a
    limit 1
  ) author on true
  where p.email in (select email from witness.acts);
$$;

create view witness.accounts as
  select u.id, u.email, p.is_client, coalesce(u.raw_app_meta_data -> 'is_client' = 'true', false) as made_as_client
  from auth.users u left join public.profiles p using (id)
  where lower(u.email) in (select email from witness.acts);

create view witness.invites as
  select * from public.client_invites where invited_email in (select email from witness.acts);

create view witness.mails as
  select m.*, exists (select from witness.letters l where l.id = m.id::text) as has_arrived
  from guestpass.outbox m where email in (select email from witness.acts);

-- Who should have access, going by the order of the events. The client's lock makes that order total.
create view witness.due_access as
  select tablo_id, user_id, email from (
    select distinct on (tablo_id, user_id) * from guestpass.events
    where type in ('invited', 'notified', 'cancelled', 'removed', 'access_ended') and email in (select email from witness.acts)
    order by tablo_id, user_id, id desc
  ) latest
  where type in ('invited', 'notified');

-- Each row of guestpass's tables that can name a client, as text.
create view witness.stored as
  select user_id, t::text as content from guestpass.clients t
  union all select user_id, t::text from guestpass.grants t
  union all select user_id, t::text from guestpass.outbox t
  union all select user_id, t::text from guestpass.events t
  union all select user_id, t::text from public.client_invites t;

-- Auth has no conditional update, so a forgot-password that overlaps a link's request may lose to it.
create view witness.overwrites as
  select link.email, forgot.ended > link.started as did_overlap
  from witness.writes link join witness.writes forgot on forgot.email = link.email and forgot.id < link.id
  where link.operation = 'set password' and forgot.operation = 'forgot password';
