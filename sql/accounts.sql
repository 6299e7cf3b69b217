-- Who an account is, and the lock that every change to a client takes.

create type guestpass.account as (
  user_id uuid,
  email text,
  is_client boolean,
  is_banned boolean,
  is_confirmed boolean,
  is_onboarded boolean,
  last_sign_in_at timestamptz
);

-- Whether they can sign in through a provider such as Google, and so need no password.
create function guestpass.has_linked_identity(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from auth.identities where user_id = p_user_id and provider not in ('email', 'phone'));
end $$;

-- All null for no user, or a deleted one. p_client is all null unless guestpass has enrolled them.
create function guestpass.account_of(p_user auth.users, p_client guestpass.clients) returns guestpass.account
language plpgsql stable set search_path = '' as $$
declare
  -- What guestpass creates accounts with: well-formed bcrypt that no password matches.
  c_placeholder constant text := '$2a$10$' || repeat('.', 53);
begin
  if p_user.id is null or p_user.deleted_at is not null then
    return null;
  end if;
  return (
    p_user.id,
    p_user.email,
    -- app_metadata speaks for an account that Auth has made and guestpass has not yet enrolled.
    -- From then on the host's flag alone decides, so that the host can make a client a member.
    (p_client.user_id is null and coalesce(p_user.raw_app_meta_data -> 'is_client' = 'true', false))
      or guestpass_host.is_client(p_user.id),
    coalesce(p_user.banned_until > now(), false),
    p_user.email_confirmed_at is not null,
    coalesce(p_user.encrypted_password, '') not in ('', c_placeholder)
      and sha256(convert_to(p_user.encrypted_password, 'UTF8')) is distinct from p_client.unseen_password_digest
      or guestpass.has_linked_identity(p_user.id),
    p_user.last_sign_in_at
  )::guestpass.account;
end $$;

create function guestpass.account(p_user_id uuid) returns guestpass.account
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.account_of(u, c) from auth.users u left join guestpass.clients c on c.user_id = u.id
    where u.id = p_user_id
  );
end $$;

create function guestpass.account_id(p_email text) returns uuid
language plpgsql stable set search_path = '' as $$
begin
  -- Auth's index on the address covers only users that are not from SSO.
  return (select u.id from auth.users u where u.email = p_email and u.is_sso_user = false);
end $$;

create function guestpass.mark_client(p_user_id uuid, p_email text) returns void
language plpgsql set search_path = '' as $$
begin
  if not guestpass_host.is_client(p_user_id) then
    perform guestpass_host.mark_client(p_user_id, p_email);
    -- An enrolled account without the host's flag would pass for a member.
    if guestpass_host.is_client(p_user_id) is not true then
      raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
    end if;
  end if;
end $$;

-- Takes the locks that every change to these accounts needs. A client that is new to guestpass is
-- enrolled and marked for the host first. A member has a row to lock only after guestpass.enrol_members.
create function guestpass.lock_clients(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_new record;
begin
  for v_new in
    select a.user_id, a.email, (select u.role from auth.users u where u.id = a.user_id)
    from (
      select id from unnest(p_user_ids) id
      where id is not null and (select true from guestpass.clients c where c.user_id = id) is null
      order by id
    ) unknown, guestpass.account(unknown.id) a
    where a.is_client
    order by a.user_id
  loop
    -- A refused invite may be deleting the account just now.
    insert into guestpass.clients (user_id) select id from auth.users where id = v_new.user_id for key share on conflict do nothing;
    -- Whoever came first may have made them a member since.
    continue when not found;
    perform guestpass.mark_client(v_new.user_id, v_new.email);
    -- An older API creates accounts without the role.
    if v_new.role is distinct from 'guestpass_client' then
      perform guestpass.give_client_role(array[v_new.user_id]);
    end if;
    -- An account that the host made and flagged by itself already has what the host gives one.
    if guestpass.adapter_has('on_client_created') then
      perform guestpass.call_hook('on_client_created', u.id::text, u.email::text) from auth.users u
      where u.id = v_new.user_id and u.raw_app_meta_data -> 'is_client' = 'true';
    end if;
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
