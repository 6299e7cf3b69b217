-- Every client, across tablos.

-- Every tablo to which the client may have access. Without the adapter's optional client_tablos, that
-- leaves out one which the host gave them by itself.
create function guestpass.known_tablos(p_user_id uuid) returns setof text
language plpgsql stable set search_path = '' as $$
declare
  v_email constant text := guestpass.address_of(p_user_id);
begin
  return query
    select guestpass.ask_adapter('client_tablos', p_user_id::text)
    union select g.tablo_id from guestpass.grants g where g.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.user_id = p_user_id
    union select i.tablo_id from public.client_invites i where i.invited_email = v_email;
end $$;

create function guestpass.directory_json(p_account guestpass.account) returns json
language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'userId', p_account.user_id,
    'email', coalesce(p_account.email, ''),
    'onboarded', p_account.is_onboarded,
    'lastSignInAt', p_account.last_sign_in_at,
    'tablos', array(
      select json_build_object(
        'tabloId', id,
        'tabloName', coalesce(guestpass.tablo_name(id), ''),
        'role', coalesce(g.role, guestpass.default_role()),
        'accessEndsAt', g.ends_at at time zone 'UTC',
        'invitedBy', g.invited_by
      )
      from guestpass.known_tablos(p_account.user_id) id
      left join guestpass.grants g on g.tablo_id = id and g.user_id = p_account.user_id
      where guestpass.tablo_role(id, p_account.user_id) is not null and not guestpass.is_shut_out(g.ends_at)
      order by id
    )
  );
end $$;

create function public.guestpass_list_all_clients(p_email text, p_after uuid, p_limit integer) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_user_id uuid;
  v_account guestpass.account;
  v_page json[] := '{}'::json[];
  v_by_id no scroll cursor for
    select user_id from guestpass.clients
    where user_id > coalesce(p_after, '00000000-0000-0000-0000-000000000000') order by user_id;
begin
  perform guestpass.require_service_role();
  if p_email is not null then
    return json_build_object('rows', array(
      select guestpass.directory_json(a) from guestpass.account(guestpass.account_id(p_email)) a
      where a.is_client and (a.user_id <= p_after) is not true
    ));
  end if;

  open v_by_id;
  while cardinality(v_page) < p_limit loop
    fetch v_by_id into v_user_id;
    exit when not found;
    v_account := guestpass.account(v_user_id);
    if v_account.is_client then
      v_page := v_page || guestpass.directory_json(v_account);
    end if;
  end loop;
  close v_by_id;
  return json_build_object('rows', v_page);
end $$;
grant execute on function public.guestpass_list_all_clients to service_role;
