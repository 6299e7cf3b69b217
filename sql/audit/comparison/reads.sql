-- What is compared, and the queries that read its keys.

-- Each shared table, view and bucket, by the name that the audit gives it. storage.objects stands for the other buckets.
create function guestpass.compared() returns table (object text, relation regclass, bucket text, filter text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text, s.relation, null, 'true' from guestpass.shared_relations s where exists (select from pg_class where oid = s.relation)
    union all
    select 'bucket ' || b.name, to_regclass('storage.objects'), b.name, format('objects.bucket_id = %L', b.name) from guestpass.shared_buckets b
    union all
    select 'storage.objects', to_regclass('storage.objects'), null, format('objects.bucket_id <> all (%L)', array_agg(b.name))
    from guestpass.shared_buckets b having count(*) > 0;
end $$;

create function guestpass.compared_objects() returns setof text
language plpgsql stable security definer set search_path = '' as $$
begin
  return query select object from guestpass.compared() order by 1;
end $$;
grant execute on function guestpass.compared_objects to service_role;

-- `guests` gives keys. `admins` gives those of the keys in $1 that the caller does not read, and is null if no member could.
create function guestpass.comparison_reads(p_object text, p_limit integer, out guests text, out admins text)
language plpgsql stable security definer set search_path = '' as $$
declare
  v_compared record;
  v_key record;
begin
  select * into v_compared from guestpass.compared() c where c.object = p_object;
  select * into v_key from guestpass.row_identity(v_compared.relation);
  guests := format('select %s from %s where %s limit %s', v_key.value, v_compared.relation, v_compared.filter, p_limit);
  if guestpass.members_read(v_compared.relation, v_key.columns, v_compared.bucket) then
    admins := format(
      'select value from jsonb_array_elements($1) guestpass_key where not exists (select from %s where %s and %s)', v_compared.relation, v_compared.filter, v_key.match
    );
  end if;
end $$;
grant execute on function guestpass.comparison_reads to service_role;

-- A row is known by its primary key, or else by a digest of what a guest can read of it. Of a view that is its keys,
-- if it has any, as a total may differ for a member. `match` finds the row whose `value` is guestpass_key.value.
create function guestpass.row_identity(p_relation regclass, out columns text[], out value text, out match text)
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_relation);
  v_readable constant text[] := array(select name from unnest(guestpass.column_names(p_relation)) name where has_column_privilege('guestpass_client', p_relation, name, 'select'));
begin
  columns := case when p_relation = to_regclass('storage.objects') then '{bucket_id, name}' else guestpass.primary_key_columns(p_relation) end;
  if columns <@ v_readable then
    select format('jsonb_build_array(%s)', string_agg(format('%s.%I::text', v_alias, name), ', ' order by place)),
      string_agg(format('%s.%I = (guestpass_key.value ->> %s)::%s', v_alias, name, place - 1, format_type((guestpass.column_type(p_relation, name)).oid, -1)), ' and ')
    into value, match from unnest(columns) with ordinality each (name, place);
    return;
  end if;
  columns := coalesce(nullif(array(
    select name from unnest(v_readable) name
    where guestpass.is_view(p_relation) and (name ~ '(^id|_id|Id)$' or name = (guestpass.tenancy()).column_name)
  ), '{}'), v_readable);
  value := format('to_jsonb(md5(row(%s)::text))', (select string_agg(format('%s.%I', v_alias, name), ', ') from unnest(columns) name));
  match := value || ' = guestpass_key.value';
end $$;

-- By a grant and a policy. One that names buckets, and not this one, does not count.
create function guestpass.members_read(p_relation regclass, p_columns text[], p_bucket text default null) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (
    select has_schema_privilege('authenticated', c.relnamespace, 'usage')
      and not exists (select from unnest(p_columns) name where not has_column_privilege('authenticated', p_relation, name, 'select'))
      and (not c.relrowsecurity or exists (
        select from guestpass.policies_for(p_relation, 'authenticated', 'select') p, pg_get_expr(p.polqual, p.polrelid) test
        where p.polpermissive and p.polname <> all (guestpass.policy_names()) and test <> 'false'
          and (p_bucket is null or test !~ 'bucket_id = (ANY \(ARRAY\[)?''' or strpos(test, quote_literal(p_bucket)) > 0)
      ))
    from pg_class c where c.oid = p_relation
  );
end $$;
