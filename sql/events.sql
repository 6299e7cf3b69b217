-- A tablo's history.

-- guestpass.erase_from_history makes the one exception.
create function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  if tg_op = 'UPDATE' and current_setting('guestpass.erasing', true) = 'on' then
    return null;
  end if;
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;

-- p_types are those that the API can read. The default is for one that does not say.
create function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never',
  p_types text[] default '{invited,notified,resent,renewed,cancelled,completed,removed,mail_failed,mail_bounced}'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'id', e.id, 'type', e.type, 'email', e.email, 'at', e.at, 'viaOperator', e.via_operator,
      'actorId', e.actor_id, 'actorEmail', guestpass.address_of(e.actor_id), 'actorName', guestpass.name_of(e.actor_id)
    )
    from guestpass.events e
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > (select guestpass.last_event_before_reuse(p_tablo_id))
      and e.type = any (p_types)
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
grant execute on function public.guestpass_list_events to service_role;
