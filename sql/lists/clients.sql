-- A tablo's list of clients, which has the invited members too.

-- The entries of these people, in order, but for those whom an end date has shut out. Until they accept, a
-- member looks like a new client. `offset 0` keeps each join a look-up.
create function guestpass.client_entries(p_tablo_id text, p_user_ids uuid[]) returns json[]
language plpgsql stable set search_path = '' as $$
declare
  v_default_role constant text := guestpass.default_role();
begin
  return array(
    select to_json(entry)
    from unnest(p_user_ids) listed (id)
    left join lateral (
      select email, encrypted_password, last_sign_in_at, raw_user_meta_data, raw_app_meta_data
      from auth.users where id = listed.id and deleted_at is null offset 0
    ) u on true
    left join lateral (
      select role, ends_at, granted_at, invited_by, name,
        case when member_listed_as is not null and not guestpass_host.is_client(user_id) then member_listed_as end as member_id
      from guestpass.grants where tablo_id = p_tablo_id and user_id = listed.id offset 0
    ) g on true,
    lateral (
      select
        coalesce(g.member_id, listed.id) as "userId",
        coalesce(case when g.member_id <> listed.id then guestpass.address_known_to(p_tablo_id, listed.id) else u.email end, '') as email,
        -- As in guestpass.name_in.
        coalesce(case
          when (g.member_id <> listed.id) is not true and u.raw_user_meta_data ?| '{full_name,name}'
            then guestpass.own_name(u.raw_user_meta_data, u.raw_app_meta_data)
        end, g.name) as name,
        -- For a client, as in guestpass.account_of.
        coalesce(
          g.member_id = listed.id,
          coalesce(u.encrypted_password, '') not in ('', '$2a$10$' || repeat('.', 53))
            and sha256(convert_to(u.encrypted_password, 'UTF8'))
              is distinct from (select unseen_password_digest from guestpass.clients where user_id = listed.id)
            or coalesce((select true from auth.identities where user_id = listed.id and provider not in ('email', 'phone') limit 1), false)
        ) as onboarded,
        coalesce(g.role, v_default_role) as role,
        -- Without a zone, in which the last day of 9999 might have a fifth digit.
        g.ends_at at time zone 'UTC' as "accessEndsAt",
        case
          when (g.member_id <> listed.id or u.last_sign_in_at < g.granted_at) is not true then u.last_sign_in_at
        end as "lastSignInAt",
        g.invited_by as "invitedBy",
        (
          select m.state from guestpass.outbox m
          where m.user_id = listed.id and m.created_at >= coalesce(g.granted_at, '-infinity') and m.tablo_id = p_tablo_id
            and m.kind = 'notification' and m.state <> 'dropped'
          order by m.created_at desc limit 1
        ) as delivery
    ) entry
    where case when g.ends_at <= now() then not guestpass.is_shut_out(g.ends_at) else true end
  );
end $$;

-- The ids of the next clients that the adapter lists.
create function guestpass.next_clients(p_tablo_id text, p_after uuid, p_limit integer) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.can_bypass_adapter(p_tablo_id) then
    return array(select guestpass_host.list_clients(p_tablo_id, p_after, p_limit));
  end if;
  return array(
    select a.user_id from guestpass.access a
    where a.tablo_id = p_tablo_id and a.user_id > p_after and (select u.role from auth.users u where u.id = a.user_id) = 'guestpass_client'
    order by a.user_id limit p_limit
  );
end $$;

-- By id, which is how the adapter pages. With p_by_address, p_after_address is that of the row p_after.
create function public.guestpass_list_clients(
  p_caller uuid, p_tablo_id text, p_after uuid, p_limit integer, p_mfa text default 'never',
  p_search text default null, p_by_address boolean default false, p_after_address text default null
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_after uuid;
  v_listed_ids uuid[];
  v_ids uuid[];
  v_wanted integer := p_limit;
  v_page json[] := '{}'::json[];
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_after := coalesce(p_after, '00000000-0000-0000-0000-000000000000');
  if p_search is not null or p_by_address then
    return json_build_object('rows', guestpass.find_clients(p_tablo_id, p_search, p_by_address, p_after_address, v_after, p_limit));
  end if;
  -- The adapter knows of no end date, so it is asked again for as many as were left out.
  while v_wanted > 0 loop
    select coalesce(array_agg(id), '{}'), array_agg(listed_as) into v_ids, v_listed_ids from (
      select id, id from unnest(guestpass.next_clients(p_tablo_id, v_after, v_wanted)) id
      union all (
        select user_id, member_listed_as from guestpass.grants
        where tablo_id = p_tablo_id and member_listed_as > v_after and not guestpass_host.is_client(user_id)
        order by member_listed_as limit v_wanted
      )
      order by 2 limit v_wanted
    ) next (id, listed_as);
    v_page := v_page || guestpass.client_entries(p_tablo_id, v_ids);
    exit when cardinality(v_ids) < v_wanted;
    v_after := v_listed_ids[v_wanted];
    v_wanted := p_limit - cardinality(v_page);
  end loop;
  return json_build_object('rows', v_page);
end $$;
grant execute on function public.guestpass_list_clients to service_role;
