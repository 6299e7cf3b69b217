-- A tablo's history.

create function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;

create function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object('id', e.id, 'type', e.type, 'email', e.email, 'actorId', e.actor_id, 'at', e.at)
    from guestpass.events e
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > (select guestpass.last_event_before_reuse(p_tablo_id))
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
grant execute on function public.guestpass_list_events to service_role;
