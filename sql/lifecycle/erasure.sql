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
    ) known (email)
    where email like '%@%' and coalesce(guestpass.account_id(email), p_user_id) = p_user_id
  );
end $$;

-- The clients whose invites or mail hold one of these addresses. No index can serve this.
create function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select m.user_id from guestpass.outbox m, unnest(p_addresses) address
    where strpos(lower(concat_ws(
      ' ', m.email, m.client_email, m.inviter_email, m.inviter_name, m.tablo_name, m.personal_message
    )), address) > 0
    union
    select i.user_id from public.client_invites i, unnest(p_addresses) address
    where i.invited_email = address or strpos(lower(i.personal_message), address) > 0
  );
end $$;

-- The text without the address, in any case. A longer address that contains it is somebody else's.
create function guestpass.without_address(p_text text, p_address text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(
    p_text,
    '(?<![[:alnum:]])' || regexp_replace(p_address, '[^[:alnum:]]', '\\\&', 'g') || '(?!\.?[[:alnum:]])',
    '[…]', 'gi'
  );
end $$;

-- Takes an address out of the rows of these locked clients.
create function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);

  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = guestpass.without_address(invited_email, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);
end $$;

create function guestpass.erase_from_history(p_user_id uuid, p_addresses text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('guestpass.erasing', 'on', true);
  update guestpass.events set
    email = case when user_id = p_user_id or email = any (p_addresses) then '' else email end,
    user_id = nullif(user_id, p_user_id),
    actor_id = nullif(actor_id, p_user_id)
  where user_id = p_user_id or actor_id = p_user_id or email = any (p_addresses);
  perform set_config('guestpass.erasing', '', true);
end $$;

create function public.guestpass_begin_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_addresses text[];
  v_others uuid[];
begin
  perform guestpass.require_service_role();
  v_addresses := guestpass.addresses_of(p_user_id);
  v_others := guestpass.clients_mentioning(v_addresses);
  perform guestpass.lock_clients(v_others || p_user_id);
  if not exists (select from auth.users where id = p_user_id) then
    if not exists (select from guestpass.erasures where user_id = p_user_id) then
      perform guestpass.refuse('client_not_found');
    end if;
    return json_build_object('done', true);
  -- The host is asked too, for a client whom Auth has soft-deleted.
  elsif not coalesce((guestpass.account(p_user_id)).is_client, guestpass_host.is_client(p_user_id)) then
    perform guestpass.refuse('client_not_found');
  end if;

  insert into guestpass.erasures (user_id) values (p_user_id) on conflict do nothing;
  perform guestpass.withdraw(id, p_user_id) from guestpass.known_tablos(p_user_id) id;
  delete from guestpass.outbox where user_id = p_user_id;
  delete from public.client_invites where user_id = p_user_id;
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_id, v_addresses);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_begin_erasure to service_role;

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
