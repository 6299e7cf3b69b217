-- Every change of a client's access. No other file calls the adapter's grant_access, revoke_access or mark_member,
-- so no route can miss the hooks on_access_granted and on_access_ended. Each hook runs after its change.

-- Lets these locked people into the tablo. A member gets no access here, but when they accept.
create function guestpass.grant_access(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_clients constant uuid[] := array(select i.user_id from unnest(p_invitees) i where not i.is_member);
begin
  if cardinality(v_clients) < cardinality(p_invitees) then
    perform guestpass.lock_tablo(p_terms.tablo_id);
  end if;
  perform guestpass.give_client_role(v_clients);
  perform guestpass_host.grant_access(p_terms.tablo_id, id, p_terms.invited_by) from unnest(v_clients) id;
  -- For a member whom the host has made a client.
  delete from guestpass.member_access where tablo_id = p_terms.tablo_id and user_id = any (v_clients);
  perform guestpass.record_grants(p_terms, p_invitees);
  if guestpass.adapter_has('on_access_granted') then
    perform guestpass.call_hook('on_access_granted', p_terms.tablo_id, i.user_id::text)
    from unnest(p_invitees) i where not (i.is_member or i.has_access);
  end if;
end $$;

-- Whether on_access_ended must run if this locked person's access ends now. The adapter gives no role in a tablo that
-- the host has binned, and the client still has that access to lose.
create function guestpass.owes_ended_hook(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_grant guestpass.grants;
begin
  if not (guestpass.adapter_has('on_access_ended') and guestpass_host.is_client(p_user_id)) then
    return false;
  end if;
  -- A delete of the tablo locks no client, and would run the hook as well.
  if guestpass.is_confined() and guestpass.tablo_name(p_tablo_id) is not null then
    perform guestpass.lock_tablo(p_tablo_id);
  end if;
  if guestpass.tablo_name(p_tablo_id) is not null then
    return guestpass.tablo_role(p_tablo_id, p_user_id) is not null;
  elsif guestpass.adapter_has('client_tablos') then
    return p_tablo_id in (select guestpass.ask_adapter('client_tablos', p_user_id::text));
  end if;
  v_grant := guestpass.grant_of(p_tablo_id, p_user_id);
  return v_grant.user_id is not null and v_grant.member_listed_as is null;
end $$;

-- Ends a locked guest's access, role and end date. With p_stays_as_member, a client who is about to become a member
-- keeps all three as a guest.
create function guestpass.revoke_access(p_tablo_id text, p_user_id uuid, p_stays_as_member boolean default false)
returns void language plpgsql set search_path = '' as $$
declare
  v_owes_hook constant boolean := guestpass.owes_ended_hook(p_tablo_id, p_user_id);
begin
  if p_stays_as_member then
    insert into guestpass.grants (tablo_id, user_id, member_listed_as) values (p_tablo_id, p_user_id, p_user_id)
    on conflict (tablo_id, user_id) do update set member_listed_as = excluded.member_listed_as;
    insert into guestpass.member_access (tablo_id, user_id) values (p_tablo_id, p_user_id) on conflict do nothing;
  else
    delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
    delete from guestpass.member_access where tablo_id = p_tablo_id and user_id = p_user_id;
  end if;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
  if v_owes_hook then
    perform guestpass.call_hook('on_access_ended', p_tablo_id, p_user_id::text);
  end if;
end $$;

-- For a tablo that is being deleted. The host's cascade may have emptied the adapter's list already, so the grants count too.
create function guestpass.revoke_from_all(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
declare
  v_user_id uuid;
begin
  foreach v_user_id in array array(
    select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647)
    union
    select user_id from guestpass.grants where tablo_id = p_tablo_id and member_listed_as is null and guestpass_host.is_client(user_id)
    order by 1
  ) loop
    perform guestpass_host.revoke_access(p_tablo_id, v_user_id);
    perform guestpass.call_hook('on_access_ended', p_tablo_id, v_user_id::text);
  end loop;
end $$;

-- Makes a locked client a member, which ends each access that they still have as a client.
create function guestpass.make_member(p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_lost constant text[] := array(
    select id from (select guestpass.known_tablos(p_user_id) order by 1) known (id)
    where (guestpass.grant_of(id, p_user_id)).member_listed_as is null and guestpass.owes_ended_hook(id, p_user_id)
  );
begin
  delete from guestpass.grants where user_id = p_user_id and member_listed_as is null;
  update auth.users set
    role = case when role = 'guestpass_client' then 'authenticated' else role end,
    raw_app_meta_data = raw_app_meta_data - 'is_client'
  where id = p_user_id;
  perform guestpass.call_hook('mark_member', p_user_id::text);
  if guestpass_host.is_client(p_user_id) then
    perform guestpass.refuse('adapter_incomplete', p_sentence => case
      when guestpass.adapter_has('mark_member') then 'guestpass_host.mark_member did not make guestpass_host.is_client false.'
      else 'The host adapter cannot clear its client flag. Add the function guestpass_host.mark_member(p_user_id uuid).'
    end);
  end if;
  perform guestpass.call_hook('on_access_ended', id, p_user_id::text) from unnest(v_lost) id;
  perform guestpass.call_hook('on_promoted', p_user_id::text);
end $$;
