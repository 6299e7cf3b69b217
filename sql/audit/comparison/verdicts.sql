-- Whose each row is that a guest read. This is asked with the owner's rights.

create type guestpass.reading as (
  tablo_id text,
  tenant text,
  keys jsonb,
  -- Those that the admin does not read. Null if no admin was asked.
  hidden_keys jsonb
);

create type guestpass.comparison as (
  object text,
  rows integer,
  -- A limit on rows or time was met.
  is_partial boolean,
  -- Why it was not compared with what the admin reads.
  skipped text,
  finding guestpass.finding,
  warning guestpass.warning
);

create function guestpass.judged(p_outcome guestpass.comparison, p_readings guestpass.reading[], p_has_findings boolean) returns guestpass.comparison
language plpgsql stable security definer set search_path = '' as $$
declare
  v_compared record;
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_query text;
  v_reading guestpass.reading;
  v_own jsonb[];
  v_foreign jsonb[];
  v_hidden jsonb[];
begin
  select * into v_compared from guestpass.compared() c where c.object = p_outcome.object;
  v_query := format(
    'select array_agg(key) filter (where is_own), array_agg(key) filter (where is_foreign and is_own is not true) from ('
    '  select guestpass_key.value, bool_or(%s), every(%s is true) from jsonb_array_elements($1) guestpass_key join %s on %s and %s group by 1'
    ') each (key, is_own, is_foreign)',
    guestpass.sql_any_of(guestpass.sql_is_guests_own(v_compared.relation, '$3'), guestpass.sql_is_admins_profile(v_compared.relation, '$4')),
    case
      when v_compared.relation = to_regclass('storage.objects') then guestpass.sql_is_foreign_file(v_tenancy, v_compared.bucket, '$4', '$2')
      else guestpass.sql_is_foreign(v_tenancy, v_compared.relation, '$2')
    end,
    v_compared.relation, v_compared.filter, (guestpass.row_identity(v_compared.relation)).match
  );
  foreach v_reading in array p_readings loop
    continue when v_reading.keys = '[]';
    execute v_query into v_own, v_foreign using v_reading.keys, v_reading.tenant, guestpass.past_and_present_guests(v_reading.tablo_id), v_reading.tablo_id;
    v_hidden := array(select jsonb_array_elements(v_reading.hidden_keys) except select unnest(v_own));
    -- Where the tenant is a user, a row within their tablo may bear the id of whoever worked on it.
    if v_tenancy.is_user and guestpass.has_own_rows(v_compared.relation) then
      v_foreign := array(select unnest(v_foreign) intersect select unnest(v_hidden));
    end if;
    if v_foreign <> '{}' then
      p_outcome.warning := null;
      p_outcome.finding := (
        p_outcome.object,
        format('A guest of tablo %s reads %s of another tenant.', v_reading.tablo_id, guestpass.describe_rows(v_foreign))
          || case when v_tenancy.is_declared then '' else ' If the tenant was derived wrongly, declare it with guestpass.set_tenant.' end,
        guestpass.sql_ending_leak(v_compared.relation, v_compared.bucket, p_has_findings)
      )::guestpass.finding;
      exit;
    elsif v_hidden <> '{}' and p_outcome.warning is null then
      p_outcome.warning := (
        p_outcome.object, format('A guest of tablo %s reads %s that the admin who invited them cannot read.', v_reading.tablo_id, guestpass.describe_rows(v_hidden)),
        null, 'Where a guest reads rows that the admin who invited them cannot read', format('tablo %s, %s', v_reading.tablo_id, guestpass.describe_rows(v_hidden))
      )::guestpass.warning;
    end if;
  end loop;
  return p_outcome;
end $$;
grant execute on function guestpass.judged to service_role;

create function guestpass.describe_rows(p_keys jsonb[]) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_first constant jsonb := (select key from unnest(p_keys) key order by 1 limit 1);
begin
  return concat(
    cardinality(p_keys), case cardinality(p_keys) when 1 then ' row' else ' rows' end,
    case when jsonb_typeof(v_first) = 'array' then
      format(' (%skey %s)', case when cardinality(p_keys) > 1 then 'first ' end, array_to_string(array(select jsonb_array_elements_text(v_first)), ', '))
    end
  );
end $$;

-- That the row is the profile, the work or the upload of one of these users, a text[].
create function guestpass.sql_is_guests_own(p_relation regclass, p_guests text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_columns constant text[] := case
    when p_relation = to_regclass('storage.objects') then '{owner_id, owner}'
    else array[guestpass.person_column(p_relation), coalesce((guestpass.write_rule(p_relation)).author, guestpass.likely_author(p_relation))]
  end;
begin
  return guestpass.sql_any_of(variadic array(
    select format('%s::text = any (%s)', coalesce(
      (
        select guestpass.sql_user_id_by(k) from guestpass.keys_of(p_relation) k
        where k.columns = array[name] and guestpass.user_id_column(k.parent) is not null limit 1
      ),
      format('%s.%I', guestpass.alias(p_relation), name)
    ), p_guests)
    from unnest(guestpass.column_names(p_relation)) name where name = any (v_columns)
  ));
end $$;

-- An admin of the tablo is no stranger to it, whichever tenant their profile names.
create function guestpass.sql_is_admins_profile(p_relation regclass, p_tablo_id text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_of_people(p_relation) then
    return 'false';
  end if;
  return format('guestpass.tablo_role(%s, %s) = ''admin''', p_tablo_id, guestpass.sql_user_id(p_relation, guestpass.person_column(p_relation)));
end $$;

-- That the row belongs to a tenant, and not to this one. Where it leads to several, as an order does to its buyer and
-- its supplier, the column with the tenant's own name decides, and without one any of them may be this tenant.
create function guestpass.sql_is_foreign(p_tenancy guestpass.tenancy, p_relation regclass, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_routes constant guestpass.route[] := array(select guestpass.tenant_routes(p_tenancy, p_relation)) || array(select guestpass.routes_of_view(p_tenancy, p_relation));
  v_named constant guestpass.route[] := array(select r from unnest(v_routes) r where r.steps = '{}' and r.column_name = p_tenancy.column_name and not p_tenancy.is_user);
  v_person constant text := guestpass.person_column(p_relation);
  v_tenants constant text := (select string_agg(guestpass.sql_route_tenant(r), ', ') from unnest(v_routes) r);
  v_test text := 'false';
begin
  if coalesce(p_tenancy.path, '{}') = '{}' or (select any_tenant from guestpass.shared_relations where relation = p_relation) then
    return 'false';
  elsif v_routes <> '{}' then
    v_test := format('(coalesce(%s) is not null and (%s = any (array[%1$s])) is not true)', v_tenants, p_tenant);
  end if;
  if v_named <> '{}' then
    v_test := format('case when %1$s is null then %2$s else %1$s is distinct from %3$s end', guestpass.sql_route_tenant(v_named[1]), v_test, p_tenant);
  end if;
  if v_person is null then
    return '(' || v_test || ')';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_not_true(guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_relation, v_person), p_tenant)),
    guestpass.sql_any_of(v_test, guestpass.sql_is_member(p_tenancy, guestpass.sql_user_id(p_relation, v_person), null))
  );
end $$;

-- A view has no keys. Its column is taken for one to the tablo if a shared table's key to the tablo has that name.
create function guestpass.routes_of_view(p_tenancy guestpass.tenancy, p_view regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
begin
  return query
    select r.* from (select distinct k.columns, k.parent, k.parent_columns from guestpass.shared_keys k where guestpass.is_view(p_view)) up,
      guestpass.routes_through(p_tenancy, (p_view, up.columns, up.parent, up.parent_columns, false, null, null)::guestpass.key, p_is_required => false) r
    where up.parent = guestpass.tablo_table() and up.columns <@ guestpass.column_names(p_view);
end $$;

-- That only another tenant's rows list the file, or that its name leads to another tenant's tablo and not to this one.
create function guestpass.sql_is_foreign_file(p_tenancy guestpass.tenancy, p_bucket text, p_tablo_id text, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_bucket constant guestpass.shared_buckets := (select b from guestpass.current_buckets() b where b.name = p_bucket);
  v_tablos constant regclass := guestpass.tablo_table();
  v_id constant text := format('%s.%I::text', guestpass.alias(v_tablos), (guestpass.primary_key(v_tablos)).name);
  v_has_file text;
begin
  if v_bucket.name is null then
    return 'false';
  elsif v_bucket.listed_in is not null then
    return format(
      '(select every(%s is true) from %s where %s.%I::text = objects.name)', guestpass.sql_is_foreign(p_tenancy, v_bucket.listed_in, p_tenant),
      v_bucket.listed_in, guestpass.alias(v_bucket.listed_in), v_bucket.path_column
    );
  end if;
  v_has_file := coalesce(
    (
      select 'starts_with(objects.name, ' || string_agg(coalesce(quote_literal(p.literal), guestpass.alias(v_tablos) || '.' || quote_ident(p.column_name) || '::text'), ' || ' order by p.place) || ')'
      from guestpass.path_parts(v_bucket.path) p
    ),
    format('%s = %s::text', v_id, coalesce(guestpass.printed_expression('storage.objects', v_bucket.tablo_id), 'split_part(objects.name, ''/'', 1)'))
  );
  return format(
    '(case when not exists (select from %1$s where %2$s.%3$I = %4$s::%5$s and %6$s) then (select every(%7$s is true) from %1$s where %6$s) end)',
    v_tablos, guestpass.alias(v_tablos), (guestpass.primary_key(v_tablos)).name, p_tablo_id, (guestpass.primary_key(v_tablos)).type, v_has_file,
    guestpass.sql_is_foreign(p_tenancy, v_tablos, p_tenant)
  );
end $$;

-- Where the catalog has findings too, their fixes and this one may be enough. Otherwise the sharing call itself is wrong.
create function guestpass.sql_ending_leak(p_relation regclass, p_bucket text, p_has_findings boolean) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_has_findings then guestpass.sql_rewriting_call(p_relation)
    when p_bucket is not null then format('select guestpass.unshare_bucket(%L);', p_bucket)
    else format('select guestpass.unshare(%L);', p_relation)
  end;
end $$;
