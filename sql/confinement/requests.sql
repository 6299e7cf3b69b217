-- Which of a client's requests the gate lets through: those for something shared, and no other.

create function guestpass_policy.check_request(p_schema name) returns void
language plpgsql stable security definer set search_path = '' as $$
declare
  v_path constant text[] := guestpass.path_segments(current_setting('request.path', true));
  v_schema constant oid := to_regnamespace(quote_ident(p_schema));
  v_ignored text;
begin
  if (case
    when cardinality(v_path) = 1 then guestpass.admits_to_relation(v_schema, v_path[1]::name, current_setting('request.method'))
    when cardinality(v_path) = 2 and v_path[1] = 'rpc' then guestpass.admits_to_function(v_schema, v_path[2]::name) and guestpass_policy.is_guest()
  end) is not true then
    raise insufficient_privilege using message = 'That is not shared with clients';
  end if;
  -- The planner's estimates for policies are high enough to set off compiling, which costs more than the query.
  v_ignored := set_config('jit', 'off', true);
end $$;

-- PostgREST gives the path as it was sent, and routes by each segment once it is decoded.
create function guestpass.path_segments(p_path text) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_segments constant text[] := (string_to_array(p_path, '/'))[2:];
begin
  if strpos(p_path, '%') = 0 then
    return v_segments;
  end if;
  return array(select guestpass.percent_decoded(segment) from unnest(v_segments) segment);
end $$;

-- Null for an empty text. It fails where the bytes are not UTF-8.
create function guestpass.percent_decoded(p_text text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select convert_from(string_agg(coalesce(decode(piece[1], 'hex'), convert_to(piece[2], 'UTF8')), '' order by place), 'UTF8')
    from regexp_matches(p_text, '%([0-9a-fA-F]{2})|(.)', 'g') with ordinality found (piece, place)
  );
end $$;

-- A write needs a grant that names the role: one to PUBLIC does not count. A member's needs the host's word too.
create function guestpass.admits_to_relation(p_schema oid, p_name name, p_method text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_command constant text := case p_method when 'DELETE' then 'delete' when 'PATCH' then 'update' else 'insert' end;
  v_relation oid;
  v_kind text;
begin
  select c.oid, s.kind into v_relation, v_kind
  from pg_class c join guestpass.shared_relations s on s.relation = c.oid
  where c.relname = p_name and c.relnamespace = p_schema and case
    when c.relkind = 'v' then guestpass.runs_as_caller(c.oid)
    else c.relrowsecurity and exists (select from pg_policy p where p.polrelid = c.oid and p.polname = guestpass.policy_name('rows'))
  end;
  if not found or p_method in ('GET', 'HEAD') then
    return found;
  end if;
  return (v_kind = 'rows' or exists (select from guestpass.allowed_writes w where w.relation = v_relation and v_command = any (w.commands)))
    and exists (select from guestpass.grants_on(v_relation) g where g.grantee = 'guestpass_client'::regrole and g.privilege = v_command)
    and (
      not guestpass_policy.is_member_guest()
      or exists (select from guestpass.allowed_writes w where w.relation = v_relation and w.members and v_command = any (w.commands))
    );
end $$;

-- Which overload runs depends on arguments that the gate cannot see, so all must be shared.
create function guestpass.admits_to_function(p_schema oid, p_name name) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (
    select bool_and(guestpass.is_shared_function(p.oid)) from pg_proc p
    where p.proname = p_name and p.pronamespace = p_schema and has_function_privilege('guestpass_client', p.oid, 'execute')
  );
end $$;

-- A grantee of 0 is PUBLIC, and a null column the whole relation.
create function guestpass.grants_on(p_relation oid) returns table (grantee oid, privilege text, column_name text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.grantee, lower(a.privilege_type), held.name
    from (
      select null, coalesce(c.relacl, acldefault('r', c.relowner)) from pg_class c where c.oid = p_relation
      union all
      select attname::text, attacl from pg_attribute where attrelid = p_relation and not attisdropped
    ) held (name, acl), aclexplode(held.acl) a;
end $$;
