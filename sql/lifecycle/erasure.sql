-- Erasing a client: forget them here, have Auth delete the account, and check that it did.
--
-- Auth comes second because the account is the only way to the address. A row of guestpass.erasures
-- stands from the first step to the last: it keeps invites off, and lets a retry finish.

-- The account's address and its earlier ones, but for any that is somebody else's by now.
create function guestpass.addresses_of(p_user_id uuid) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select email from (
      select guestpass.address_of(p_user_id)
      union select invited_email from public.client_invites where user_id = p_user_id
      union select coalesce(client_email, email) from guestpass.outbox where user_id = p_user_id
      union select email from guestpass.events where user_id = p_user_id
    ) known (email)
    where email like '%@%' and coalesce(guestpass.account_id(email), p_user_id) = p_user_id
  );
end $$;

create function guestpass.erase_from_history(p_user_ids uuid[], p_addresses text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('guestpass.erasing', 'on', true);
  update guestpass.events set
    email = case when user_id = any (p_user_ids) or email = any (p_addresses) then '' else email end,
    user_id = case when user_id <> all (p_user_ids) then user_id end,
    actor_id = case when actor_id <> all (p_user_ids) then actor_id end
  where user_id = any (p_user_ids) or actor_id = any (p_user_ids) or email = any (p_addresses);
  perform set_config('guestpass.erasing', '', true);
end $$;

-- True for a client, also one whom Auth has deleted or soft-deleted.
create function guestpass.is_erasable(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if exists (select from auth.users where id = p_user_id) then
    return coalesce((guestpass.account(p_user_id)).is_client, guestpass_host.is_client(p_user_id));
  end if;
  return exists (select from guestpass.erasures where user_id = p_user_id)
    or exists (select from guestpass.events where user_id = p_user_id);
end $$;

-- Forgets these clients and all their addresses, and p_email too unless it is null.
create function guestpass.erase(p_user_ids uuid[], p_email text) returns void
language plpgsql set search_path = '' as $$
declare
  v_addresses constant text[] := array(
    select unnest(guestpass.addresses_of(id)) from unnest(p_user_ids) id union select p_email where p_email is not null
  );
  v_others constant uuid[] := guestpass.clients_mentioning(v_addresses);
begin
  perform guestpass.lock_clients(v_others || p_user_ids);
  -- Asked under the lock, as a promotion may have come first.
  if exists (select from unnest(p_user_ids) id where not guestpass.is_erasable(id)) then
    perform guestpass.refuse('client_not_found');
  end if;

  insert into guestpass.erasures as e (user_id, address_digest)
  select id, sha256(convert_to(coalesce(p_email, guestpass.address_of(id)), 'UTF8')) from unnest(p_user_ids) id
  on conflict (user_id) do update set address_digest = coalesce(excluded.address_digest, e.address_digest);
  -- First, or each withdrawal would go through all of a client's mail.
  delete from guestpass.outbox where user_id = any (p_user_ids);
  perform guestpass.withdraw(tablo_id, id) from unnest(p_user_ids) id, guestpass.known_tablos(id) tablo_id;
  delete from public.client_invites where user_id = any (p_user_ids);
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_ids, v_addresses);
end $$;

create function public.guestpass_begin_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.erase(array[p_user_id], null);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_begin_erasure to service_role;

-- Gives the accounts for Auth to delete: the address's own, and deleted ones that had it. Somebody who has
-- moved to another address keeps their account.
create function public.guestpass_begin_erasure_by_address(p_email text) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_holder uuid;
  v_user_ids uuid[];
begin
  perform guestpass.require_service_role();
  -- Not by guestpass.account_id alone, which leaves out members who sign in by SSO.
  v_holder := coalesce(guestpass.account_id(p_email), (select id from auth.users where lower(email) = p_email limit 1));
  v_user_ids := array(
    select v_holder where v_holder is not null
    union
    select user_id from (
      select user_id from guestpass.events where email = p_email
      union select user_id from public.client_invites where invited_email = p_email
      union select user_id from guestpass.erasures where address_digest = sha256(convert_to(p_email, 'UTF8'))
    ) earlier
    where (guestpass.account(user_id)).user_id is null and guestpass.is_erasable(user_id)
  );
  if v_user_ids = '{}' and not exists (select from guestpass.events where email = p_email)
    and guestpass.clients_mentioning(array[p_email]) = '{}'
  then
    perform guestpass.refuse('client_not_found');
  end if;
  perform guestpass.erase(v_user_ids, p_email);
  return json_build_object('rows', v_user_ids);
end $$;
grant execute on function public.guestpass_begin_erasure_by_address to service_role;

-- Auth answers a deletion with `{}`, which anything might say. So the table has the last word.
create function public.guestpass_finish_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  if exists (select from auth.users where id = p_user_id) then
    perform guestpass.refuse('upstream_unavailable');
  end if;
  delete from guestpass.erasures where user_id = p_user_id;
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_finish_erasure to service_role;
