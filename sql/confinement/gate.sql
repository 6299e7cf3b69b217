-- The gate: PostgREST's pre-request function. Functions are open to PUBLIC unless revoked, so the role
-- alone would not keep clients from calling them.

-- The gate's body. It checks a client's request, calls what PostgREST would have called without it, and
-- then switches a member who asks to be treated as a client, guest or not, or for a preview. Other requests cost comparisons and no query.
create function guestpass.sql_gate_body() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := nullif(coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)), '');
  -- PostgREST splits the name at its first dot, and quotes both parts.
  v_host constant text := (
    select string_agg(quote_ident(part), '.') from unnest(regexp_match(v_setting, '^(?:([^.]*)\.)?(.*)$')) part
  );
begin
  return $gate$
declare
  v_role constant text := current_setting('role');
  v_is_member boolean;
  v_is_preview boolean;
  v_ignored text;
begin
  if v_role = 'guestpass_client' then
    perform guestpass_policy.check_request(p_schema);
  elsif v_role = 'service_role' then
    -- For the audit, which this tells that PostgREST does run the gate.
    v_ignored := set_config('guestpass.gate', 'passed', true);
  end if;
$gate$ || case when v_host is null then '' else format($host$
  v_ignored := set_config('search_path', p_search_path, true);
  if to_regproc(%1$L) is not null or to_regprocedure(%1$L || '()') is not null then
    perform %1$s();
  end if;
  if v_role = 'guestpass_client' and current_setting('role') <> v_role then
    raise insufficient_privilege using message = 'A client cannot take another role';
  end if;
$host$, v_host) end || $member$
  if strpos(current_setting('request.headers', true), '"x-guestpass') > 0 then
    v_is_member := v_role = 'authenticated' and current_setting('role') = v_role;
    v_is_preview := current_setting('request.headers')::json -> 'x-guestpass-preview' is not null;
    if v_is_preview and not v_is_member then
      raise sqlstate 'PT403' using message = 'Only an admin of that tablo can preview it', hint = 'forbidden';
    elsif not v_is_preview and (not v_is_member or current_setting('request.headers')::json ->> 'x-guestpass' is distinct from 'client') then
      return;
    end if;
    v_ignored := set_config('role', 'guestpass_client', true);
    if v_is_preview then
      perform guestpass_policy.begin_preview();
    end if;
    -- Not p_schema: current_schema() skips a schema that the role may not use, and the role has changed.
    v_ignored := set_config('search_path', p_search_path, true);
    perform guestpass_policy.check_request(current_schema());
  end if;
end$member$;
end $$;

-- The host's settings are recorded in a function, which a schema dump keeps.
create function guestpass.set_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_source constant text := guestpass.sql_gate_body();
  v_notes constant jsonb := jsonb_build_object(
    'displaced', guestpass.host_pre_request(true), 'displaced_in_cluster', guestpass.host_pre_request(false)
  );
begin
  execute format(
    'create or replace function guestpass.confinement() returns jsonb language sql set search_path = '''' as %L',
    format('select %L::jsonb', v_notes)
  );
  revoke all on function guestpass.confinement from public, anon, authenticated;

  -- Defaults are worked out before the function's own search path applies, so they hold the request's.
  execute format(
    'create or replace function guestpass_policy.gate(
       p_schema name default current_schema(), p_search_path text default current_setting(''search_path'')
     ) returns void language plpgsql set search_path = '''' as %L',
    v_source
  );
  grant execute on function guestpass_policy.gate to public;
  grant execute on function guestpass_policy.check_request, guestpass_policy.begin_preview to guestpass_client;
  grant usage on schema guestpass_policy to public;

  perform guestpass.point_pre_request_at_gate();
end $$;

create function guestpass.unset_gate() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.write_pre_request_setting(true, guestpass.host_pre_request(true));
  perform guestpass.restore_cluster_pre_request();
  drop function guestpass.confinement();
end $$;
