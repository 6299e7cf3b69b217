-- A tablo's history.

-- Erasure and RETENTION_DAYS are the exceptions.
create function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  if tg_op <> 'TRUNCATE' and current_setting('guestpass.erasing', true) = 'on' then
    return null;
  end if;
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;

-- Whether a tablo's admins may see a person's account as it is today.
create function guestpass.is_known_to(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_access(p_tablo_id, p_user_id) and not guestpass.has_yet_to_accept(guestpass.grant_of(p_tablo_id, p_user_id));
end $$;

-- Today's address while guestpass.is_known_to allows it, and else the last one in the tablo's history.
create function guestpass.address_known_to(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.is_known_to(p_tablo_id, p_user_id) then
    return guestpass.address_of(p_user_id);
  end if;
  return coalesce(
    (select nullif(email, '') from guestpass.events where user_id = p_user_id and tablo_id = p_tablo_id order by id desc limit 1),
    -- RETENTION_DAYS may have deleted the events.
    (guestpass.pending_invite(p_tablo_id, p_user_id)).invited_email
  );
end $$;

-- p_types are those that the API can read. The default is for one that does not say.
create function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never',
  p_types text[] default '{invited,notified,resent,renewed,cancelled,completed,removed,mail_failed,mail_bounced}'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_deletion := guestpass.last_deletion(p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'id', e.id, 'type', e.type, 'email', e.email, 'at', e.at, 'viaOperator', e.via_operator,
      'before', case when e.old_role is not null then json_build_object('role', e.old_role, 'accessEndsAt', e.old_ends_at at time zone 'UTC') end,
      'after', case when e.new_role is not null then json_build_object('role', e.new_role, 'accessEndsAt', e.new_ends_at at time zone 'UTC') end,
      'actorId', e.actor_id,
      'actorEmail', case when has_left then nullif(e.email, '') else guestpass.address_of(e.actor_id) end,
      'actorName', case
        when has_left then null
        when e.actor_id = e.user_id then guestpass.hosts_name_in(p_tablo_id, e.actor_id)
        else guestpass.name_of(e.actor_id)
      end
    )
    from guestpass.events e, lateral (
      select case when e.actor_id = e.user_id then not guestpass.is_known_to(p_tablo_id, e.user_id) else false end
    ) actor (has_left)
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > v_deletion.last_event_id and (e.invite_id <= v_deletion.last_invite_id) is not true
      and e.type = any (p_types)
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
grant execute on function public.guestpass_list_events to service_role;
