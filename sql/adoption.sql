-- Making a client of an account that the host already has.

create function guestpass.require_adoptable(p_user_id uuid, p_tablo_id text) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.user_id is null or exists (select from guestpass.erasures where user_id = p_user_id) then
    raise 'adopt_client: there is no account with the id %.', quote_nullable(p_user_id);
  elsif p_tablo_id is null or guestpass.tablo_name(p_tablo_id) is null then
    raise 'adopt_client: there is no tablo with the id %, for the account %.', quote_nullable(p_tablo_id), p_user_id;
  elsif not v_account.is_client and guestpass.tablo_role(p_tablo_id, p_user_id) = 'admin' then
    raise 'adopt_client: the account % is an admin of the tablo %, and a client never is. Leave it out.', p_user_id, quote_literal(p_tablo_id);
  end if;
end $$;

-- Leaves the account a locked client. It has what the host gives one, so on_client_created does not run.
create function guestpass.adopt_account(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_email constant text := guestpass.address_of(p_user_id);
begin
  insert into guestpass.clients (user_id) values (p_user_id) on conflict do nothing;
  perform guestpass.lock_clients(array[p_user_id]);
  -- The role changes in the same statement, so that triggers which pass over clients do so here.
  update auth.users set
    role = coalesce(guestpass.role_of_new_clients(), role),
    raw_app_meta_data = coalesce(nullif(raw_app_meta_data, 'null'), '{}') || '{"is_client": true}'
  where id = p_user_id and (raw_app_meta_data -> 'is_client' = 'true') is not true;
  perform guestpass.mark_client(p_user_id, v_email);
  -- Only someone who came by a magic link has a password that they never saw.
  update guestpass.clients set unseen_password_digest = null
  where user_id = p_user_id and unseen_password_digest is not null
    and not exists (select from public.client_invites where invited_email = v_email and invite_type = 'magic_link');
end $$;

-- For the host's migrations. A repeat changes nothing but the role, if it names another.
-- The tables are small when the first call plans its queries, and not when the last one runs them.
create function guestpass.adopt_client(user_id uuid, tablo_id text, role text default null) returns void
language plpgsql set search_path = '' set enable_seqscan = off set jit = off as $$
declare
  v_terms guestpass.terms;
  v_invitee guestpass.invitee;
  v_grant guestpass.grants;
begin
  perform guestpass.require_adoptable(user_id, tablo_id);
  perform guestpass.adopt_account(user_id);
  v_terms.tablo_id := tablo_id;
  v_terms.role := role;
  v_terms.via_operator := false;
  v_grant := guestpass.grant_of(tablo_id, user_id);
  if v_grant.user_id is not null and v_grant.member_listed_as is null and guestpass.tablo_role(tablo_id, user_id) is not null then
    if role <> coalesce(v_grant.role, guestpass.default_role()) then
      perform guestpass.change_grant(v_terms, user_id, false);
    end if;
    return;
  end if;

  v_invitee.user_id := user_id;
  v_invitee.name := guestpass.as_name(guestpass.hosts_name_in(tablo_id, user_id));
  v_invitee.is_member := false;
  v_invitee.has_access := false;
  perform guestpass.grant_access(v_terms, array[v_invitee]);
  insert into guestpass.events (tablo_id, type, email, user_id)
  values (v_terms.tablo_id, 'adopted', coalesce(guestpass.address_of(v_invitee.user_id), ''), v_invitee.user_id);
end $$;
