-- Which tablos are compared, and as whom.

create type guestpass.sampled_tablo as (
  id text,
  tenant text,
  -- The claims of a guest who has this tablo alone.
  guest json,
  -- Null where nobody who invited to it is still its admin.
  admin json,
  -- A query that gives a row unless the caller reads the tablo, where members read that table at all.
  reading_itself text
);

-- Twenty at most, out of those with the newest guests. Each tenant gets its turn before any has a second.
create function guestpass.sampled_tablos() returns setof guestpass.sampled_tablo
language plpgsql stable security definer set search_path = '' as $$
declare
  v_table regclass;
  v_key record;
  v_ids text[];
  v_claims jsonb;
begin
  -- An adapter that names what was renamed may fail to say who is an admin.
  if not guestpass.can_try_as_client() or exists (select from guestpass.fit_findings()) then
    return;
  end if;
  v_table := guestpass.tablo_table();
  select * into v_key from guestpass.primary_key(v_table);
  v_claims := guestpass.trial_claims();
  v_ids := array(
    select tablo_id from (
      (select g.tablo_id, g.user_id, g.granted_at from guestpass.grants g order by g.granted_at desc nulls last, g.tablo_id limit 500)
      union all
      -- Access that the host's own code gave has no grant.
      select guestpass.ask_adapter('client_tablos', u.id::text), u.id, null
      from (select id from auth.users where role = 'guestpass_client' order by created_at desc limit 100) u
    ) guest
    where guestpass.has_access(tablo_id, user_id) and guestpass.tablo_name(tablo_id) is not null
    group by tablo_id order by max(granted_at) desc nulls last, tablo_id
  );
  return query execute format(
    $query$
      select id, tenant, ($2 || jsonb_build_object('guestpass_trial_tablos', array[id]))::json, guestpass.inviters_claims(id), format($3, id)
      from (
        select * from (select %I::text, %s from %s where %1$I = any ($1::%4$s[])) tablo (id, tenant)
        order by row_number() over (partition by tenant order by array_position($1, id)), array_position($1, id) limit 20
      ) chosen
    $query$,
    v_key.name, guestpass.sql_tenant_of_tablo(guestpass.tenancy()), v_table, v_key.type
  ) using v_ids, v_claims, case
    when guestpass.members_read(v_table, array[v_key.name]) then replace(format('select 1 where not exists (select from %s where %I = ', v_table, v_key.name), '%', '%%') || '%L)'
    else 'select 1 where false'
  end;
end $$;
grant execute on function guestpass.sampled_tablos to service_role;

-- As Auth would issue them after a second factor, without what a hook of the host's adds.
create function guestpass.inviters_claims(p_tablo_id text) returns json
language plpgsql stable set search_path = '' as $$
begin
  return (
    select json_build_object(
      'sub', u.id, 'role', 'authenticated', 'aud', u.aud, 'email', u.email, 'aal', 'aal2', 'is_anonymous', false,
      'app_metadata', u.raw_app_meta_data, 'user_metadata', u.raw_user_meta_data
    )
    from (
      select g.invited_by, max(g.granted_at) from guestpass.grants g where g.tablo_id = p_tablo_id group by 1
      union all
      select distinct i.invited_by, null::timestamptz from public.client_invites i where i.tablo_id = p_tablo_id
    ) inviter (id, invited_at)
    join auth.users u on u.id = inviter.id
    where guestpass.tablo_role(p_tablo_id, u.id) = 'admin'
    order by inviter.invited_at desc nulls last, u.id limit 1
  );
end $$;

-- Those who have or had access. A member who has yet to accept is none of them.
create function guestpass.past_and_present_guests(p_tablo_id text) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select g.user_id::text from guestpass.grants g where g.tablo_id = p_tablo_id and not guestpass.has_yet_to_accept(g)
    union select m.user_id::text from guestpass.member_access m where m.tablo_id = p_tablo_id
    union select i.user_id::text from public.client_invites i where i.tablo_id = p_tablo_id and guestpass_host.is_client(i.user_id)
    union select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 1000)::text
  );
end $$;
