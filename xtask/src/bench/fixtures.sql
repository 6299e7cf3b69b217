-- Makes the benchmark's guests straight in the database, since a million invites through the API
-- would take hours. Run as the superuser.

create schema bench;
create sequence bench.guest_number;

-- Supabase Auth cannot read a user in whom these are null, and Supabase Lite lacks some of them.
do $$
declare
  v_column text;
begin
  for v_column in
    select attname from pg_attribute where attrelid = 'auth.users'::regclass
      and attname in ('instance_id', 'confirmation_token', 'recovery_token', 'email_change', 'email_change_token_new')
  loop
    execute format(
      'alter table auth.users alter column %I set default %L',
      v_column, case v_column when 'instance_id' then '00000000-0000-0000-0000-000000000000' else '' end
    );
  end loop;
end $$;

-- p_state is 'pending' or 'expired' (an invite and access) or 'onboarded' (a password and neither).
-- The guests are spread over p_tablos. Each one's token is the SHA-256 of their address.
create function bench.add_guests(p_count integer, p_state text, p_tablos text[])
returns table (email text, user_id text, invite_id bigint, token text)
language plpgsql as $$
#variable_conflict use_column
declare
  v_admin constant uuid := (select owner_id from public.tablos where id = 'website');
  v_hash constant text := case p_state
    when 'onboarded' then extensions.crypt('a password', extensions.gen_salt('bf', 4))
    else '$2a$10$' || repeat('.', 53)
  end;
begin
  create temporary table guests on commit drop as
  select id, email, tablo_id, token, encode(sha256(token::bytea), 'hex') as token_hash, null::bigint as invite_id
  from (
    select gen_random_uuid() as id, 'guest-' || nextval('bench.guest_number') || '@example.test' as email,
      p_tablos[1 + n % cardinality(p_tablos)] as tablo_id
    from generate_series(1, p_count) n
  ) numbered, encode(sha256(email::bytea), 'hex') token;

  insert into auth.users (
    id, aud, role, email, encrypted_password, email_confirmed_at, raw_app_meta_data, raw_user_meta_data, created_at, updated_at
  )
  select id, 'authenticated', 'guestpass_client', email, v_hash, now(), '{"is_client": true}', '{}', now(), now() from guests;
  insert into guestpass.clients (user_id) select id from guests;

  if p_state = 'onboarded' then
    -- For the baseline, which runs on the example app only.
    if not guestpass.has_init_adapter() then
      update public.profiles set client_onboarded_at = now() where id in (select id from guests);
    end if;
  else
    if guestpass.has_init_adapter() then
      insert into guestpass.access (tablo_id, user_id, granted_by) select tablo_id, id, v_admin from guests;
    else
      insert into public.tablo_access (tablo_id, user_id, granted_by) select tablo_id, id, v_admin from guests;
    end if;
    insert into guestpass.grants (tablo_id, user_id, invited_by) select tablo_id, id, v_admin from guests;
    with invites as (
      insert into public.client_invites (
        tablo_id, invited_email, invited_by, invite_token, token_seed, user_id, expires_at, delivery
      )
      select tablo_id, email, v_admin, token_hash, token_hash, id,
        now() + case p_state when 'pending' then interval '7 days' else interval '-1 day' end, 'sent'
      from guests
      returning id, user_id
    )
    update guests set invite_id = invites.id from invites where invites.user_id = guests.id;
    insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
    select tablo_id, 'invited', email, id, invite_id from guests;
    insert into guestpass.outbox (kind, user_id, email, tablo_id, invite_id, tablo_name, state, provider_id, created_at)
    select 'setup', id, email, tablo_id, invite_id, '', 'sent', id, now() - interval '2 hours' from guests;
  end if;
  return query select email, id::text, invite_id, token from guests;
end $$;

-- p_users clients with a pending invite each, a tenth of them to the tablo under test, and cancelled
-- invites from earlier up to p_invites in all.
create function bench.populate(p_users integer, p_invites integer) returns void
language plpgsql set session_replication_role = origin as $$
declare
  v_tablos text[];
begin
  with tablos as (
    insert into public.tablos (owner_id, name)
    select owner_id, 'Tablo ' || n from public.tablos, generate_series(1, p_users / 100 * 9 / 10) n where id = 'website'
    returning id
  )
  select array_agg(id) || array_fill('website'::text, array[p_users / 1000]) into v_tablos from tablos;
  perform bench.add_guests(p_users, 'pending', v_tablos);

  -- The rows are copies of valid ones, so checking their foreign keys would only take time.
  set local session_replication_role = replica;
  with earlier as (
    insert into public.client_invites (
      tablo_id, invited_email, invited_by, invite_token, user_id, expires_at, is_pending, cancelled_at, delivery
    )
    select tablo_id, invited_email, invited_by, encode(sha256((invite_token || n)::bytea), 'hex'), user_id,
      now(), false, now(), 'sent'
    from public.client_invites, generate_series(2, p_invites / p_users) n
    returning *
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  select tablo_id, 'cancelled', invited_email, user_id, id from earlier;
end $$;
