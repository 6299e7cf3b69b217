-- Written from guestpass's sql/ by `cargo xtask migration`.

-- What guestpass.set_tenant was given. It has one row at most.
create table guestpass.declared_tenant (
  is_only_row boolean primary key default true check (is_only_row),
  path text[] not null,
  members regclass
);
alter table guestpass.declared_tenant enable row level security;

alter table guestpass.shared_relations add column any_tenant boolean not null default false;
alter table guestpass.shared_buckets add column path text, add column upload_members boolean not null default false;

drop function guestpass.key_matches;
drop function guestpass.is_unset;
drop function guestpass.holds_callers_id;
drop function guestpass.require_parsed;
drop function guestpass.host_sql;
drop function guestpass.only_when;
drop function guestpass.all_of;
drop function guestpass.any_of;
drop function guestpass.index_hint;
drop function guestpass.is_in_key_range;
drop function guestpass.policy_view;
drop function guestpass.with_owners_rights;
drop function guestpass.is_pointed_to;
drop function guestpass.guests_tablos;
drop function guestpass.guests_tablo_ids;
drop function guestpass.has_any_tablo;
drop function guestpass.is_guests_tablo;
drop function guestpass.belongs_to_guests_tablo;
drop function guestpass.set_keys_lead_to_visible_rows;
drop function guestpass.columns_lead_to_visible_row;
drop function guestpass.leads_to_visible_row;
drop function guestpass.is_among_parents;
drop function guestpass.by_bucket;
drop function guestpass.may_read_file;
drop function guestpass.may_upload_file;
drop function guestpass.tablo_of_file;
drop function guestpass.is_own_object;
drop function guestpass.is_in_own_folder;
drop function guestpass.allowed_targets;
drop function guestpass.person_is_visible;
drop function guestpass.equals_ancestors_key;
drop function guestpass.visible_rows;
drop function guestpass.pointing_rows;
drop function guestpass.visible_parents;
drop function guestpass.exists_in;
drop function guestpass.points_to_visible_row;
drop function guestpass.may_write;
drop function guestpass.in_its_tablo;
drop function guestpass.has_role_in;
drop function guestpass.is_by_guest;
drop function guestpass.changes_are_allowed;

create type guestpass.object_use as (
  catalog regclass,
  object oid,
  -- 'execute', 'usage' of a sequence or a type, or a command on a relation.
  privilege text,
  -- The name is looked up at each run, which takes the right to use its schema.
  is_by_name boolean,
  -- No condition decides whether it is reached.
  is_certain boolean
);

create type guestpass.tenancy as (
  is_declared boolean,
  -- Empty in an app with one tenant. Null where the tenant is unknown.
  path text[],
  -- A key for each column of the path. The last has no parent where that column has no foreign key.
  steps guestpass.key[],
  -- The table that the last column is a key to, unless that is one of people.
  tenants regclass,
  -- The name that makes a column of any table a tenant column.
  column_name text,
  is_user boolean,
  members regclass
);

create type guestpass.route as (
  relation regclass,
  -- The keys to follow from that table. Empty for a tenant column of its own.
  steps guestpass.key[],
  -- The column that holds the tenant, in the table that the last step leads to.
  column_name text,
  -- False where a key on the way may be null.
  is_required boolean
);

create or replace function guestpass.is_unique(p_table regclass, p_columns text[]) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (
    select from pg_index i
    where i.indrelid = p_table and i.indisunique and i.indpred is null and i.indexprs is null
      and guestpass.column_names(p_table, i.indkey::smallint[]) <@ p_columns
  );
end $$;
revoke all on function guestpass.is_unique from public, anon, authenticated;

-- Those functions, and the host's functions that they call at any depth. A name stands for all of its overloads.
create or replace function guestpass.functions_called_by(p_functions oid[]) returns setof oid
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive called (function) as (
      select unnest(p_functions)
      union
      select u.object from called c, guestpass.uses_of_function(c.function) u
      where u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.object)
    )
    select function from called;
end $$;
revoke all on function guestpass.functions_called_by from public, anon, authenticated;

-- The tables, views and sequences that this one function names.
create or replace function guestpass.relations_named_by(p_function oid) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query select distinct u.object::regclass from guestpass.uses_of_function(p_function) u where u.catalog = 'pg_class'::regclass;
end $$;
revoke all on function guestpass.relations_named_by from public, anon, authenticated;

create or replace function guestpass.is_hosts_function(p_function oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from pg_proc p where p.oid = p_function and guestpass.is_hosts_schema(p.pronamespace))
    and not guestpass.is_from_extension('pg_proc', p_function);
end $$;
revoke all on function guestpass.is_hosts_function from public, anon, authenticated;

create or replace function guestpass.uses_of_function(p_function oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
declare
  v_function constant pg_proc := (select p from pg_proc p where p.oid = p_function);
  v_path constant text[] := coalesce(
    (
      select string_to_array(translate(substr(setting, length('search_path=') + 1), '" ', ''), ',')
      from unnest(v_function.proconfig) setting where starts_with(setting, 'search_path=')
    ),
    array['public', 'extensions', (select nspname::text from pg_namespace where oid = v_function.pronamespace)]
  );
begin
  return query select * from guestpass.recorded_uses('pg_proc', p_function) u where v_function.prosqlbody is null or u.privilege <> 'select';
  if v_function.prolang not in (select oid from pg_language where lanname in ('sql', 'plpgsql')) then
    return;
  end if;
  -- The catalog does not say what a `begin atomic` body does with a relation, so its printed form is read for that.
  return query
    select distinct found.catalog, found.oid, n.privilege, v_function.prosqlbody is null, n.is_certain and found.alternatives = 1
    from guestpass.names_in(coalesce(pg_get_function_sqlbody(p_function), v_function.prosrc)) n, lateral (
      select named.catalog, named.oid, count(*) over (partition by s.oid) as alternatives, rank() over (order by array_position(v_path, s.nspname::text)) as place
      from (
        select 'pg_proc'::regclass, p.oid, p.pronamespace from pg_proc p
        where n.privilege = 'execute' and p.proname = n.name::name and v_function.prosqlbody is null
        union all
        select 'pg_class'::regclass, c.oid, c.relnamespace from pg_class c
        where n.privilege <> 'execute' and c.relname = n.name::name and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
      ) named (catalog, oid, schema)
      join pg_namespace s on s.oid = named.schema
      where coalesce(s.nspname = n.schema, s.nspname = any (v_path)) and s.nspname <> 'pg_catalog'
    ) found
    where found.place = 1;
end $$;
revoke all on function guestpass.uses_of_function from public, anon, authenticated;

-- What the catalog records of a parsed expression, such as a default, a policy or a view's query.
create or replace function guestpass.recorded_uses(p_catalog regclass, p_object oid) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct used.catalog, used.oid, used.privilege, false, true
    from pg_depend d, lateral (
      select 'pg_proc'::regclass, d.refobjid, 'execute' where d.refclassid = 'pg_proc'::regclass
      union all
      select 'pg_proc', o.oprcode::oid, 'execute' from pg_operator o where d.refclassid = 'pg_operator'::regclass and o.oid = d.refobjid
      union all
      select 'pg_type', t.oid, 'usage' from pg_type t where d.refclassid = 'pg_type'::regclass and t.oid = d.refobjid and t.typtype = 'd'
      union all
      select 'pg_class', c.oid, case c.relkind when 'S' then 'usage' else 'select' end from pg_class c
      where d.refclassid = 'pg_class'::regclass and c.oid = d.refobjid and c.relkind in ('r', 'p', 'v', 'm', 'f', 'S')
    ) used (catalog, oid, privilege)
    where d.classid = p_catalog and d.objid = p_object and d.deptype = 'n';
end $$;
revoke all on function guestpass.recorded_uses from public, anon, authenticated;

-- The names that code calls or uses as a relation, whether or not such an object exists.
create or replace function guestpass.names_in(p_code text) returns table (schema text, name text, privilege text, is_certain boolean)
language plpgsql immutable set search_path = '' as $$
declare
  v_tokens constant text[] := guestpass.tokens_of(p_code);
  v_spaced constant text := ' ' || array_to_string(v_tokens, ' ');
  v_token text;
  v_before text;
  v_parts text[];
  -- For each open parenthesis, innermost first: 'query', 'from' within a query's list of tables, or '' in no query.
  v_clauses text[] := '{""}';
  -- The open blocks, innermost first. An `if` or a `case` becomes 'then' once its first condition has been read.
  v_blocks text[] := '{}';
  v_may_be_skipped boolean := v_spaced ~ ' exception when ';
begin
  for v_place in 1 .. cardinality(v_tokens) loop
    v_token := v_tokens[v_place];
    v_before := v_tokens[v_place - case when v_tokens[v_place - 1] = 'only' then 2 else 1 end];
    case
      when v_token = '(' then v_clauses := ''::text || v_clauses;
      when v_token = ')' then v_clauses := v_clauses[2:];
      when v_token = ';' then v_clauses := '{""}';
      when v_token in ('select', 'perform', 'update', 'delete', 'merge') then v_clauses[1] := 'query';
      when v_token in ('from', 'using') and v_clauses[1] <> '' and v_before <> 'distinct' then v_clauses[1] := 'from';
      when v_token in ('where', 'group', 'order', 'limit', 'returning', 'set', 'into', 'window', 'loop') and v_clauses[1] = 'from' then v_clauses[1] := 'query';
      else null;
    end case;
    case
      when v_token in ('begin', 'if', 'case', 'loop') and v_before is distinct from 'end' then v_blocks := v_token || v_blocks;
      when v_token = 'then' and v_blocks[1] in ('if', 'case') then v_blocks[1] := 'then';
      when v_token = 'end' then v_blocks := v_blocks[2:];
      when v_token = 'return' and v_blocks && '{then, loop}' then v_may_be_skipped := true;
      else null;
    end case;

    privilege := case
      when v_token ~ '^''' then case when v_before = '(' and v_tokens[v_place - 2] in ('nextval', 'currval', 'setval') then 'usage' end
      when v_token !~ '^["[:alpha:]_]' or v_token = 'only' then null
      when v_before = 'into' and v_tokens[v_place - 2] in ('insert', 'merge') then 'insert'
      when v_tokens[v_place + 1] = '(' then 'execute'
      when v_before = 'update' then 'update'
      when v_before = 'from' and 'delete' = any (v_tokens[v_place - 3:v_place - 2]) then 'delete'
      when v_before = 'join' or (v_before in ('from', 'using', ',') and v_clauses[1] = 'from' and v_tokens[v_place - 2] <> 'distinct') then 'select'
    end;
    -- A query's own `with` hides a table of that name.
    continue when privilege is null or (privilege = 'select' and strpos(v_spaced, format(' %s as ( ', v_token)) > 0);
    v_parts := array(
      select coalesce(replace(part[1], '""', '"'), lower(part[2])) from regexp_matches(v_token, '"((?:[^"]|"")+)"|([[:alnum:]_$]+)', 'g') part
    );
    schema := v_parts[cardinality(v_parts) - 1];
    name := v_parts[cardinality(v_parts)];
    is_certain := not (v_may_be_skipped or v_blocks && '{then, loop}');
    return next;
  end loop;
end $$;
revoke all on function guestpass.names_in from public, anon, authenticated;

-- Without comments, and in lower case but for what is quoted. A qualified name is one token. In code that has
-- `execute`, each string may be code too, so its tokens follow it, as a block that may not be reached.
create or replace function guestpass.tokens_of(p_code text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  c_name constant text := '(?:"(?:[^"]|"")+"|[[:alpha:]_][[:alnum:]_$]*)';
  v_tokens constant text[] := array(
    select case when token[1] ~ '["'']' then regexp_replace(token[1], '^[eE]''', '''') else lower(token[1]) end
    from regexp_matches(
      p_code, format($re$--[^\n]*|/\*(?:[^*]|\*+[^*/])*\*+/|[eE]'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|%1$s(?:\s*\.\s*%1$s)*|\S$re$, c_name), 'g'
    ) token
    where token[1] !~ '^(--|/\*)'
  );
begin
  if 'execute' <> all (v_tokens) then
    return v_tokens;
  end if;
  return array(
    select part from unnest(v_tokens) with ordinality whole (token, place), unnest(token || case
      when token ~ '^''.*\s' then '{(, loop}' || guestpass.tokens_of(replace(substr(token, 2, length(token) - 2), '''''', '''')) || '{end, )}'
    end) with ordinality parts (part, inner_place)
    order by place, inner_place
  );
end $$;
revoke all on function guestpass.tokens_of from public, anon, authenticated;

-- That the row p_alias points to the row p_parent_alias. Across types it is said both ways, so that an index
-- on either side can serve.
create or replace function guestpass.sql_key_matches(p_key guestpass.key, p_alias text, p_parent_alias text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select format(
      case
        when guestpass.are_comparable(p_key, place) is not false then '%1$s.%2$I = %3$s.%4$I'
        else '%1$s.%2$I::text = %3$s.%4$I::text and %1$s.%2$I = guestpass_policy.as_key(%3$s.%4$I::text, null::%5$s)'
      end,
      p_parent_alias, p_key.parent_columns[place], p_alias, p_key.columns[place],
      (guestpass.column_type(p_key.parent, p_key.parent_columns[place])).oid::regtype
    )
    from generate_subscripts(p_key.columns, 1) place
  ));
end $$;
revoke all on function guestpass.sql_key_matches from public, anon, authenticated;

-- As for a foreign key, one null column is enough.
create or replace function guestpass.sql_is_unset(p_table regclass, p_columns text[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(select format('%s.%I is null', guestpass.alias(p_table), name) from unnest(p_columns) name));
end $$;
revoke all on function guestpass.sql_is_unset from public, anon, authenticated;

create or replace function guestpass.sql_holds_callers_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    '%s.%I = (select guestpass_policy.uid()%s)', guestpass.alias(p_table), p_column,
    case when (guestpass.column_type(p_table, p_column)).typcategory = 'S' then '::text' end
  );
end $$;
revoke all on function guestpass.sql_holds_callers_id from public, anon, authenticated;

create or replace function guestpass.sql_all_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' and ', p_neutral => 'true', p_deciding => 'false');
end $$;
revoke all on function guestpass.sql_all_of from public, anon, authenticated;

create or replace function guestpass.sql_any_of(variadic p_conditions text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.sql_joined(p_conditions, ' or ', p_neutral => 'false', p_deciding => 'true');
end $$;
revoke all on function guestpass.sql_any_of from public, anon, authenticated;

create or replace function guestpass.sql_joined(p_conditions text[], p_operator text, p_neutral text, p_deciding text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_conditions constant text[] := array_remove(p_conditions, p_neutral);
begin
  if p_conditions is null or array_position(p_conditions, null) is not null then
    raise 'guestpass made a null condition, which is a fault of its own';
  elsif p_deciding = any (v_conditions) then
    return p_deciding;
  elsif v_conditions = '{}' then
    return p_neutral;
  end if;
  return '(' || array_to_string(v_conditions, p_operator) || ')';
end $$;
revoke all on function guestpass.sql_joined from public, anon, authenticated;

create or replace function guestpass.sql_is_not_true(p_condition text) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_condition when 'true' then 'false' when 'false' then 'true' else p_condition || ' is not true' end;
end $$;
revoke all on function guestpass.sql_is_not_true from public, anon, authenticated;

create or replace function guestpass.sql_exists_in(p_relation text, p_test text, p_alias text default 'visible_row') returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case p_test when 'false' then 'false' else 'exists (select from ' || p_relation || ' ' || p_alias || ' where ' || p_test || ')' end;
end $$;
revoke all on function guestpass.sql_exists_in from public, anon, authenticated;

-- Parses again those whose view the host's `drop … cascade` took. One that no longer parses is left for its table's policy to report.
create or replace function guestpass.parse_lost_expressions() returns void
language plpgsql set search_path = '' as $$
declare
  v_lost record;
begin
  for v_lost in
    select h.*, exists (select from guestpass.shared_buckets b where h.relation = to_regclass('storage.objects') and b.tablo_id = h.source) as is_tablo_id
    from guestpass.host_expressions() h
    where h.source is not null and not exists (
      select from guestpass.expressions e join pg_class c on c.oid = e.holder where (e.relation, e.source) = (h.relation, h.source)
    )
  loop
    begin
      perform guestpass.parse_expression(
        v_lost.relation, v_lost.source, case when v_lost.is_tablo_id then 'tablo_id' else 'only_when' end,
        guestpass.sharing_kind(v_lost.relation) is not distinct from 'referenced'
      );
    exception when raise_exception then null;
    end;
  end loop;
end $$;
revoke all on function guestpass.parse_lost_expressions from public, anon, authenticated;

-- The expression for a 'policy' or a 'view'. No condition is 'true'. A client cannot read what a subquery reads, so
-- in a policy one runs with the owner's rights. A view gives those to its subqueries and not to its functions.
create or replace function guestpass.sql_of_host(p_table regclass, p_source text, p_place text, p_argument text default 'only_when') returns text
language plpgsql stable set search_path = '' as $$
declare
  v_type constant text := case p_argument when 'tablo_id' then 'text' else 'boolean' end;
  v_sql text;
begin
  if p_source is null then
    return 'true';
  end if;
  v_sql := guestpass.printed_expression(p_table, p_source) || case when v_type = 'text' then '::text' else '' end;
  -- The table's own policy reports it. To the tables that look it up, it has no visible rows.
  if v_sql is null and p_place = 'view' then
    return 'false';
  elsif v_sql is null then
    raise '% => % is not one expression on a row of %, as that table is now.', p_argument, quote_literal(p_source), p_table;
  elsif (case p_place when 'policy' then guestpass.has_subquery(p_table, p_source) else guestpass.calls_hosts_function(p_table, p_source) end) then
    return guestpass.sql_with_owners_rights(p_argument, p_table, v_sql, v_type, guestpass.names_tablo(p_table, p_source));
  end if;
  return v_sql;
end $$;
revoke all on function guestpass.sql_of_host from public, anon, authenticated;

create or replace function guestpass.sql_only_when(p_table regclass, p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_of_host(p_table, guestpass.only_when_source(p_table), p_place);
end $$;
revoke all on function guestpass.sql_only_when from public, anon, authenticated;

-- 'true' where the policy needs none, or none can be written.
create or replace function guestpass.sql_index_hint(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_few constant integer := 2000;
  v_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(p_table) k);
begin
  if (cardinality(v_keys) = 1 and guestpass.has_few_parents(v_keys[1])) or exists (
    select from unnest(v_keys) k where not guestpass.sorts_like_parent(k)
  ) then
    return 'true';
  end if;
  return guestpass.sql_any_of(variadic array(
    select case
      when k.parent = guestpass.tablo_table() or guestpass.has_few_parents(k) then guestpass.sql_is_among_parents(k, cardinality(k.columns))
      else guestpass.sql_any_of(guestpass.sql_is_in_key_range(k, c_few), guestpass.sql_is_among_parents(k, cardinality(k.columns), c_few))
    end
    from unnest(v_keys) k
  ));
end $$;
revoke all on function guestpass.sql_index_hint from public, anon, authenticated;

-- Its value is null for each row while the guest has at most p_few parents, and else true.
create or replace function guestpass.sql_is_in_key_range(p_key guestpass.key, p_few integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_key.columns);
  v_parents constant text := guestpass.sql_visible_parents(p_key);
begin
  return format(
    '%s.%I between (select lowest from %s) and (select highest from %3$s)', guestpass.alias(p_key.relation), p_key.columns[v_last],
    guestpass.sql_policy_view('key_range', p_key.parent, format(
      'select (select %1$I from %2$s where exists (select from %3$s offset %4$s) order by 1 limit 1) as lowest,
         (select %1$I from %2$s where %1$I is not null order by 1 desc limit 1) as highest',
      p_key.parent_columns[v_last], p_key.parent, v_parents, p_few
    ))
  );
end $$;
revoke all on function guestpass.sql_is_in_key_range from public, anon, authenticated;

create or replace function guestpass.object_name(p_purpose text, p_table regclass, p_definition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    'guestpass_policy.%s_%s_%s', p_purpose,
    (select left(regexp_replace(lower(relname), '[^a-z0-9]+', '_', 'g'), 30) from pg_class where oid = p_table), left(md5(regexp_replace(p_definition, '/\*guestpass \w+\*/', '', 'g')), 10)
  );
end $$;
revoke all on function guestpass.object_name from public, anon, authenticated;

-- The object's name, and in a comment what create_named_objects needs to make it.
create or replace function guestpass.sql_object(p_kind text, p_name text, p_definition text, p_caller name default 'guestpass_client') returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s/*guestpass %s*/', p_name, encode(convert_to(array[p_kind, p_name, p_definition, p_caller]::text, 'UTF8'), 'hex'));
end $$;
revoke all on function guestpass.sql_object from public, anon, authenticated;

create or replace function guestpass.create_named_objects(p_sql text) returns void
language plpgsql set search_path = '' as $$
declare
  v_object text[];
begin
  for v_object in select distinct convert_from(decode(each[1], 'hex'), 'UTF8')::text[] from regexp_matches(p_sql, '/\*guestpass (\w+)\*/', 'g') each loop
    perform guestpass.create_named_objects(v_object[3]);
    if not (guestpass.is_generated('pg_class', to_regclass(v_object[2])) or guestpass.is_generated('pg_proc', to_regproc(v_object[2]))) then
      perform guestpass.create_object(v_object[1], v_object[2], v_object[3]);
    end if;
    execute format('grant %s %s to %I', case v_object[1] when 'view' then 'select on' else 'execute on function' end, v_object[2], v_object[4]);
  end loop;
end $$;
revoke all on function guestpass.create_named_objects from public, anon, authenticated;

create or replace function guestpass.sql_policy_view(p_purpose text, p_table regclass, p_query text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_object('view', guestpass.object_name(p_purpose, p_table, p_query), 'as ' || p_query);
end $$;
revoke all on function guestpass.sql_policy_view from public, anon, authenticated;

-- Gives SQL that works out p_sql, an expression on a row of the table, with the owner's rights.
create or replace function guestpass.sql_with_owners_rights(
  p_purpose text, p_table regclass, p_sql text, p_type text default 'boolean', p_names_tablo boolean default false,
  p_caller name default 'guestpass_client'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tables constant regclass[] := array_remove(array[p_table, case when p_names_tablo then guestpass.tablo_table() end], null);
  v_aliases constant text[] := (array[guestpass.alias(p_table), 'tablo'])[:cardinality(v_tables)];
  v_sql text := p_sql;
  v_rows text[];
  v_definition text;
begin
  for v_place in 1..cardinality(v_tables) loop
    v_sql := regexp_replace(
      v_sql, format('(?<=[( ])%s\.\*(?=[,):])', guestpass.as_pattern(v_aliases[v_place])), '$' || v_place, 'g'
    );
    v_rows := v_rows || format('(select %s) %s', array_to_string(array(
      select format('($%s).%I', v_place, name) from unnest(guestpass.columns_in(v_tables[v_place], v_sql, v_aliases[v_place])) name
    ), ', '), v_aliases[v_place]);
  end loop;
  v_definition := format(
    '(%s) returns %s language sql stable security definer set search_path = '''' return (select %s from %s)',
    array_to_string(v_tables, ', '), p_type, v_sql, array_to_string(v_rows, ', ')
  );
  return format(
    '%s(%s.*)', guestpass.sql_object('function', guestpass.object_name(p_purpose, p_table, v_definition), v_definition, p_caller),
    array_to_string(v_aliases, '.*, ')
  );
end $$;
revoke all on function guestpass.sql_with_owners_rights from public, anon, authenticated;

create or replace function guestpass.read_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_test text := 'false';
  v_hint text := 'true';
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.file_read_policies();
  elsif p_table = guestpass.tablo_table() then
    v_test := guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  elsif v_kind = 'rows' then
    if not guestpass.has_usable_keys(p_table) then
      raise 'The key by which % was shared is gone. Share that table again, or run: select guestpass.unshare(%);', p_table, quote_literal(p_table);
    end if;
    v_test := guestpass.sql_all_of(guestpass.sql_belongs_to_guests_tablo(p_table), guestpass.sql_only_when(p_table, 'policy'));
    v_hint := guestpass.sql_index_hint(p_table);
  elsif v_kind = 'referenced' then
    v_test := guestpass.sql_any_of(
      case when guestpass.user_column(p_table) is not null then guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)) else 'false' end,
      guestpass.sql_is_pointed_to(p_table)
    );
  elsif v_kind = 'lookup' then
    v_test := guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'policy'));
  end if;
  return array[guestpass.restriction('rows', v_test)] || case when v_hint <> 'true' then array[guestpass.restriction('hint', v_hint)] end;
end $$;
revoke all on function guestpass.read_policies from public, anon, authenticated;

-- That a visible row points to this one. A condition on the row `tablo` needs the owner's rights, and so the table's own view.
create or replace function guestpass.sql_is_pointed_to(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_only_when constant text := guestpass.only_when_source(p_table);
  v_condition constant text := guestpass.sql_only_when(p_table, 'policy');
begin
  if guestpass.names_tablo(p_table, v_only_when) then
    return guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_table, guestpass.primary_key_columns(p_table)), guestpass.sql_key_matches(guestpass.identity_key(p_table), v_alias, 'visible_row')
    );
  end if;
  return guestpass.sql_all_of(v_condition, guestpass.sql_any_of(variadic array(
    select guestpass.sql_exists_in(guestpass.sql_pointing_rows(k, 'all', '{}'), guestpass.sql_key_matches(k, 'visible_row', v_alias)) from guestpass.pointers_to(p_table) k
  )));
end $$;
revoke all on function guestpass.sql_is_pointed_to from public, anon, authenticated;

-- A query for the keys of the guest's tablos, less those that the host's only_when hides.
create or replace function guestpass.sql_guests_tablos() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  if guestpass.only_when_source(v_table) is not null then
    return format('select guestpass_tablo from %s', guestpass.sql_visible_rows(v_table, '{}'));
  end if;
  return format('select ids::%s from guestpass_policy.tablo_ids() ids', (guestpass.primary_key(v_table)).type);
end $$;
revoke all on function guestpass.sql_guests_tablos from public, anon, authenticated;

-- The same as text. It does not name the key's type, so the host can change that while buckets and look-ups stay shared.
create or replace function guestpass.sql_guests_tablo_ids() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.only_when_source(guestpass.tablo_table()) is not null then
    return format('select guestpass_tablo::text from %s', guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'));
  end if;
  return 'select guestpass_policy.tablo_ids()';
end $$;
revoke all on function guestpass.sql_guests_tablo_ids from public, anon, authenticated;

create or replace function guestpass.sql_has_any_tablo() returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('exists (%s)', guestpass.sql_guests_tablo_ids());
end $$;
revoke all on function guestpass.sql_has_any_tablo from public, anon, authenticated;

create or replace function guestpass.sql_is_guests_tablo() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  return coalesce((
    select format('%s.%I = any (array(select ids::%s from guestpass_policy.tablo_ids() ids))', guestpass.alias(v_table), key.name, key.type)
    from guestpass.primary_key(v_table) key
  ), 'false');
end $$;
revoke all on function guestpass.sql_is_guests_tablo from public, anon, authenticated;

-- At least one of the table's keys is set, and each that is set leads to a visible row.
create or replace function guestpass.sql_belongs_to_guests_tablo(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if 1 = (select count(distinct columns) from guestpass.tablo_keys(p_table)) then
    return guestpass.sql_columns_lead_to_visible_row(p_table, (select columns from guestpass.tablo_keys(p_table) limit 1), 'policy');
  end if;
  return guestpass.sql_all_of(
    'not ' || guestpass.sql_all_of(variadic array(select distinct guestpass.sql_is_unset(p_table, columns) from guestpass.tablo_keys(p_table))),
    guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'policy')
  );
end $$;
revoke all on function guestpass.sql_belongs_to_guests_tablo from public, anon, authenticated;

create or replace function guestpass.sql_set_keys_lead_to_visible_rows(p_table regclass, p_place text, p_except text[] default '{}') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(variadic array(
    select guestpass.sql_any_of(guestpass.sql_is_unset(p_table, columns), guestpass.sql_columns_lead_to_visible_row(p_table, columns, p_place))
    from (select distinct columns from guestpass.tablo_keys(p_table) where columns <> p_except order by 1) each
  ));
end $$;
revoke all on function guestpass.sql_set_keys_lead_to_visible_rows from public, anon, authenticated;

-- A polymorphic column has several links, of which the row must meet one.
create or replace function guestpass.sql_columns_lead_to_visible_row(p_table regclass, p_columns text[], p_place text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select guestpass.sql_all_of(guestpass.sql_of_host(p_table, k.only_when, p_place), guestpass.sql_leads_to_visible_row(k))
    from guestpass.tablo_keys(p_table) k where k.columns = p_columns
  ));
end $$;
revoke all on function guestpass.sql_columns_lead_to_visible_row from public, anon, authenticated;

-- A guest has few tablos and tenants, so their keys are gathered once, and an index finds the rows. Any other
-- parent is looked up for each row, so that a small read does not cost as much as the whole tablo.
create or replace function guestpass.sql_leads_to_visible_row(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_key.relation);
begin
  return case
    when not guestpass.may_show_rows(p_key.parent, 'all') then 'false'
    when guestpass.is_key_of_tablo(p_key) then format('%s.%I = any (array(%s))', v_alias, p_key.columns[1], guestpass.sql_guests_tablos())
    when guestpass.has_few_parents(p_key) then guestpass.sql_is_among_parents(p_key, 1)
    else guestpass.sql_exists_in(guestpass.sql_visible_parents(p_key), guestpass.sql_key_matches(p_key, v_alias, 'visible_row'))
  end;
end $$;
revoke all on function guestpass.sql_leads_to_visible_row from public, anon, authenticated;

create or replace function guestpass.sql_is_among_parents(p_key guestpass.key, p_place integer, p_limit integer default null) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('%s.%I = any (array(select %I from ', guestpass.alias(p_key.relation), p_key.columns[p_place], p_key.parent_columns[p_place])
    || guestpass.sql_visible_parents(p_key) || coalesce(' limit ' || p_limit, '') || '))';
end $$;
revoke all on function guestpass.sql_is_among_parents from public, anon, authenticated;

-- Storage has no gate, so a member who is a guest keeps their role there, and gets a policy of their own.
create or replace function guestpass.file_read_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_may_read_file(b), guestpass.sql_of_host('storage.objects', b.only_when, 'policy'))]
    from guestpass.shared_buckets b order by b.name
  ));
begin
  return array[
    guestpass.restriction('rows', v_test),
    ('members', format(
      'for select to authenticated using (exists (select guestpass_policy.tablo_ids()) and %s)',
      guestpass.sql_with_owners_rights('guest_may_read', 'storage.objects', v_test, p_caller => 'authenticated')
    ))::guestpass.policy
  ];
end $$;
revoke all on function guestpass.file_read_policies from public, anon, authenticated;

create or replace function guestpass.upload_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_may_upload_file(b))]
    from guestpass.shared_buckets b where b.allows_uploads order by b.name
  ));
begin
  return array(select guestpass.restriction(command, v_test) from unnest('{insert, update, delete}'::text[]) command where v_test <> 'false');
end $$;
revoke all on function guestpass.upload_policies from public, anon, authenticated;

-- From pairs of a bucket and its test. A `case` keeps one bucket's expression from failing on another's names.
create or replace function guestpass.sql_by_bucket(p_tests text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_tests = '{}' then
    return 'false';
  end if;
  return (
    select 'case objects.bucket_id ' || string_agg(format('when %L then %s', p_tests[place][1], p_tests[place][2]), ' ') || ' else false end'
    from generate_subscripts(p_tests, 1) place
  );
end $$;
revoke all on function guestpass.sql_by_bucket from public, anon, authenticated;

create or replace function guestpass.sql_may_read_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.listed_in is null then
    return format('%s = any (array(%s))', guestpass.sql_tablo_of_file(p_bucket), guestpass.sql_guests_tablo_ids());
  end if;
  return guestpass.sql_any_of(
    case when p_bucket.allows_uploads then
      guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(), guestpass.sql_has_any_tablo())
    else 'false' end,
    guestpass.sql_points_to_visible_row(
      ('storage.objects', '{name}', p_bucket.listed_in, array[p_bucket.path_column], false, null, null)::guestpass.key, null
    )
  );
end $$;
revoke all on function guestpass.sql_may_read_file from public, anon, authenticated;

-- An upload to a listed bucket comes before its row, so it has no tablo yet. It goes into the guest's own
-- folder, and is theirs to write while no row outside their role's tablos lists it.
create or replace function guestpass.sql_may_upload_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_list constant regclass := p_bucket.listed_in;
begin
  if v_list is null then
    return guestpass.sql_has_role_in(guestpass.sql_tablo_of_file(p_bucket), p_bucket.upload_roles);
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_in_own_folder(),
    format(
      'exists (select from (%s) tablo (id) where %s)', guestpass.sql_guests_tablo_ids(),
      guestpass.sql_has_role_in('tablo.id', p_bucket.upload_roles)
    ),
    guestpass.sql_with_owners_rights('is_unlisted_elsewhere', 'storage.objects', format(
      'not exists (select from %s where %s.%I = objects.name and %s is not true)', v_list, guestpass.alias(v_list), p_bucket.path_column,
      guestpass.sql_all_of(
        guestpass.sql_in_its_tablo(v_list, guestpass.sql_has_role_in('its_tablo.id', p_bucket.upload_roles)),
        case when v_list = guestpass.tablo_table() then guestpass.sql_is_guests_tablo() else 'true' end
      )
    ))
  );
end $$;
revoke all on function guestpass.sql_may_upload_file from public, anon, authenticated;

-- Without tablo_id it is the first folder, which an object at the top of the bucket lacks.
create or replace function guestpass.sql_tablo_of_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.tablo_id is null then
    return '(case when strpos(objects.name, ''/'') > 0 then split_part(objects.name, ''/'', 1) end)';
  end if;
  return guestpass.sql_of_host('storage.objects', p_bucket.tablo_id, 'policy', 'tablo_id');
end $$;
revoke all on function guestpass.sql_tablo_of_file from public, anon, authenticated;

-- Storage fills owner_id, and the older column owner while it has one. 'false' if the table has neither.
create or replace function guestpass.sql_is_own_object() returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select guestpass.sql_holds_callers_id('storage.objects', name) from unnest('{owner_id, owner}'::text[]) name
    where name = any (guestpass.column_names('storage.objects')) limit 1
  ), 'false');
end $$;
revoke all on function guestpass.sql_is_own_object from public, anon, authenticated;

create or replace function guestpass.sql_is_in_own_folder() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'starts_with(objects.name, (select guestpass_policy.uid()::text || ''/''))';
end $$;
revoke all on function guestpass.sql_is_in_own_folder from public, anon, authenticated;

create or replace function guestpass.value_checks(p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := guestpass.chosen_columns(p_rule);
  v_tablo_keys constant guestpass.key[] := array(select k from guestpass.tablo_keys(v_table) k);
  v_key guestpass.key;
  v_condition text;
  v_columns text[];
begin
  for v_key in select * from guestpass.keys_of(v_table) loop
    -- A row's only key to the tablo was followed to find its tablo.
    continue when cardinality(v_tablo_keys) = 1 and (v_key.columns, v_key.parent) = ((v_tablo_keys[1]).columns, (v_tablo_keys[1]).parent);
    v_condition := guestpass.sql_of_host(v_table, v_key.only_when, 'policy');
    v_columns := guestpass.columns_deciding(v_key);
    if v_columns && v_writable then
      return next (v_columns, guestpass.sql_any_of(
        guestpass.sql_is_unset(v_table, v_key.columns), guestpass.sql_is_not_true(v_condition), guestpass.sql_allowed_targets(v_key)
      ))::guestpass.value_check;
    end if;
  end loop;
  return query select * from guestpass.polymorphic_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.tenant_column_checks(v_table) c where c.columns && v_writable;
  return query select * from guestpass.path_checks(v_table) c where c.columns && v_writable;
end $$;
revoke all on function guestpass.value_checks from public, anon, authenticated;

-- 'false' where the key may only be left unset.
create or replace function guestpass.sql_allowed_targets(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
declare
  -- The tablo's own row decides which tenant's tables are shared, so its keys stay on its chain.
  v_scope constant text := case
    when p_key.relation = guestpass.tablo_table() and guestpass.sharing_kind(p_key.parent) = 'referenced' and guestpass.user_column(p_key.parent) is null
    then 'chain' else 'all'
  end;
  v_is_self constant text := case
    when guestpass.leads_to_user_id(p_key) and guestpass.can_hold_user_id(p_key.relation, p_key.columns[1])
    then guestpass.sql_holds_callers_id(p_key.relation, p_key.columns[1])
    else 'false'
  end;
begin
  if p_key.parent = 'auth.users'::regclass then
    return guestpass.sql_any_of(v_is_self, guestpass.sql_all_of(variadic (
      select coalesce(array_agg(guestpass.sql_person_is_visible(p_key, s.relation) order by s.relation::text), '{false}')
      from guestpass.shared_relations s where s.kind = 'referenced' and guestpass.user_column(s.relation) is not null
    )));
  end if;
  return guestpass.sql_any_of(
    v_is_self, guestpass.sql_points_to_visible_row(p_key, 'its_tablo.id', v_scope, guestpass.tables_in_cycle_with(p_key.parent)),
    case when guestpass.sharing_kind(p_key.parent) is distinct from 'referenced' and not guestpass.has_own_rows(p_key.parent) then guestpass.sql_any_of(variadic array(
      select guestpass.sql_all_of(guestpass.sql_of_host(p_key.relation, k.only_when, 'policy'), test)
      from guestpass.tablo_keys(p_key.relation) k, guestpass.sql_equals_ancestors_key(p_key, k, guestpass.alias(p_key.relation), 1) test
    )) else 'false' end
  );
end $$;
revoke all on function guestpass.sql_allowed_targets from public, anon, authenticated;

-- A key to auth.users points into every table of people, and to each row there that has the user's id.
create or replace function guestpass.sql_person_is_visible(p_key guestpass.key, p_people regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key guestpass.key := p_key;
  v_alias constant text := guestpass.alias(p_key.relation);
  v_identity constant text[] := guestpass.primary_key_columns(p_people);
begin
  v_key.parent := p_people;
  v_key.parent_columns := array[guestpass.user_column(p_people)];
  if guestpass.is_unique(p_people, v_key.parent_columns) then
    return guestpass.sql_points_to_visible_row(v_key, 'its_tablo.id');
  end if;
  return (
    format('(select nullif(count(distinct (%s)), 0) from ', guestpass.quoted_list(v_identity))
      || guestpass.sql_visible_rows(p_people, v_identity || v_key.parent_columns)
      || format(' visible_row where %s and visible_row.guestpass_tablo = its_tablo.id) = ', guestpass.sql_key_matches(v_key, v_alias, 'visible_row'))
      || guestpass.sql_with_owners_rights(
        'rows_of_person', p_key.relation, format('(select count(*) from %s person_row where %s)', p_people, guestpass.sql_key_matches(v_key, v_alias, 'person_row')), 'bigint'
      )
  );
end $$;
revoke all on function guestpass.sql_person_is_visible from public, anon, authenticated;

-- That p_key has the value of a key to the same table in the parent that p_step leads to, or in a row above it.
-- So a comment can carry its task's org_id although the tenant's row is not shared.
create or replace function guestpass.sql_equals_ancestors_key(p_key guestpass.key, p_step guestpass.key, p_child_alias text, p_depth integer) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := 'ancestor_' || p_depth;
  v_tests text[] := '{}';
  v_test text;
  v_next record;
begin
  if not guestpass.has_own_rows(p_step.parent) then
    return 'false';
  end if;
  for v_next in
    select k.columns, k.only_when, guestpass.sql_key_matches(
      (p_key.relation, p_key.columns, p_step.parent, k.columns, false, null, null)::guestpass.key, guestpass.alias(p_key.relation), v_alias
    ) as test
    from guestpass.keys_of(p_step.parent) k where (k.parent, k.parent_columns) = (p_key.parent, p_key.parent_columns)
    union all
    select k.columns, k.only_when, guestpass.sql_equals_ancestors_key(p_key, k, v_alias, p_depth + 1) from guestpass.tablo_keys(p_step.parent) k
  loop
    continue when v_next.test = 'false';
    v_test := guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_step.parent, p_step.parent_columns || v_next.columns, 'own', guestpass.sql_of_host(p_step.parent, v_next.only_when, 'view')),
      guestpass.sql_all_of(guestpass.sql_key_matches(p_step, p_child_alias, v_alias), v_next.test), v_alias
    );
    v_tests := v_tests || v_test;
  end loop;
  return guestpass.sql_any_of(variadic v_tests);
end $$;
revoke all on function guestpass.sql_equals_ancestors_key from public, anon, authenticated;

-- A column whose links all have conditions must meet one of them, or it would point where nobody looks yet.
create or replace function guestpass.polymorphic_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select
      array(select distinct unnest(guestpass.columns_deciding(l)) from guestpass.keys_of(p_table) l where l.columns = k.columns order by 1),
      guestpass.sql_any_of(variadic guestpass.sql_is_unset(p_table, k.columns) || array_agg(guestpass.sql_of_host(p_table, k.only_when, 'policy')))
    from guestpass.keys_of(p_table) k
    group by k.columns having bool_and(k.only_when is not null) order by k.columns;
end $$;
revoke all on function guestpass.polymorphic_checks from public, anon, authenticated;

-- A column such as org_id that the table of tablos has too must equal the tablo's, unless a key checks it.
-- A key of several columns checks nothing while one of them is null.
create or replace function guestpass.tenant_column_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select name || array(select unnest(k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)), guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[name]),
      guestpass.sql_points_to_visible_row((p_table, array[name], guestpass.tablo_table(), array[name], false, null, null)::guestpass.key, 'its_tablo.id'),
      case when (guestpass.column_type(p_table, name)).oid = 'uuid'::regtype then guestpass.sql_holds_callers_id(p_table, name) else 'false' end,
      guestpass.sql_any_of(variadic array(select 'not ' || guestpass.sql_is_unset(p_table, k.columns) from guestpass.keys_of(p_table) k where name = any (k.columns)))
    )
    from unnest(guestpass.column_names(p_table)) name
    where p_table <> guestpass.tablo_table() and name = any (guestpass.column_names(guestpass.tablo_table())) and guestpass.is_named_like_key(p_table, name)
      and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[name]);
end $$;
revoke all on function guestpass.tenant_column_checks from public, anon, authenticated;

-- A path that a bucket is listed in must name the guest's own upload, or they could list any file and read it.
create or replace function guestpass.path_checks(p_table regclass) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
begin
  return query
    select array[b.path_column], guestpass.sql_any_of(
      guestpass.sql_is_unset(p_table, array[b.path_column]),
      guestpass.sql_with_owners_rights('is_own_upload', p_table, format(
        '(select every(%s is true) from storage.objects where objects.bucket_id = any (%L) and objects.name = %s.%I::text)',
        guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder()),
        array_agg(b.name order by b.name), guestpass.alias(p_table), b.path_column
      ))
    )
    from guestpass.shared_buckets b where b.listed_in = p_table group by b.path_column order by b.path_column;
end $$;
revoke all on function guestpass.path_checks from public, anon, authenticated;

create or replace function guestpass.may_show_rows(p_table regclass, p_scope text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case guestpass.sharing_kind(p_table)
    when 'rows' then p_scope <> 'self' and (p_scope <> 'own' or guestpass.has_own_rows(p_table))
    when 'referenced' then p_scope <> 'self' or guestpass.user_column(p_table) is not null
    when 'lookup' then p_scope <> 'self'
    else false
  end;
end $$;
revoke all on function guestpass.may_show_rows from public, anon, authenticated;

-- Gives the view's name. p_visited keeps a cycle of referenced tables from being followed twice.
create or replace function guestpass.sql_visible_rows(
  p_table regclass, p_columns text[], p_scope text default 'all', p_condition text default 'true', p_visited regclass[] default '{}'
) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_kind constant text := guestpass.sharing_kind(p_table);
  v_columns constant text := (
    select string_agg(distinct format('%s.%I, ', guestpass.alias(p_table), name), '') from unnest(p_columns) name
  );
  v_branches guestpass.branch[];
begin
  if p_table = guestpass.tablo_table() then
    v_branches := array[(
      format('%s.%I', guestpass.alias(p_table), (guestpass.primary_key(p_table)).name), null,
      guestpass.sql_all_of(guestpass.sql_is_guests_tablo(), guestpass.sql_only_when(p_table, 'view'))
    )::guestpass.branch];
  elsif v_kind = 'rows' then
    v_branches := array(select b from guestpass.key_branches(p_table, p_scope) b);
  elsif v_kind = 'lookup' then
    v_branches := array[('null::text', null, guestpass.sql_all_of(guestpass.sql_has_any_tablo(), guestpass.sql_only_when(p_table, 'view')))::guestpass.branch];
  elsif p_scope = 'self' and guestpass.user_column(p_table) is not null then
    v_branches := array[('null::text', null, guestpass.sql_holds_callers_id(p_table, guestpass.user_column(p_table)))::guestpass.branch];
  elsif v_kind = 'referenced' and p_scope <> 'self' then
    v_branches := array(select b from guestpass.pointer_branches(p_table, p_scope, p_visited) b);
  end if;

  if coalesce(v_branches, '{}') = '{}' then
    v_branches := array[('null::' || (guestpass.primary_key(guestpass.tablo_table())).type, null, 'false')::guestpass.branch];
  end if;
  -- From Postgres 16 on, a view of one table is printed without the table's name. The empty join keeps the
  -- printed checksum the same across that upgrade.
  return (
    select guestpass.sql_policy_view('visible', p_table, string_agg(format(
      'select %s%s as guestpass_tablo from %s %s where %s',
      v_columns, b.tablo, p_table, coalesce(b.joins, 'cross join (select) one_row'), guestpass.sql_all_of(b.test, p_condition)
    ), ' union all '))
    from unnest(v_branches) b
  );
end $$;
revoke all on function guestpass.sql_visible_rows from public, anon, authenticated;

-- A row that has both a key to the tenant and one to a tablo is seen through that tablo alone.
create or replace function guestpass.key_branches(p_table regclass, p_scope text) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_key guestpass.key;
  v_test text;
begin
  if not guestpass.has_usable_keys(p_table) then
    return;
  end if;
  for v_key in select * from guestpass.tablo_keys(p_table) k where p_scope <> 'own' or guestpass.has_own_rows(k.parent) loop
    v_test := guestpass.sql_all_of(
      guestpass.sql_of_host(p_table, v_key.only_when, 'view'), guestpass.sql_only_when(p_table, 'view'),
      guestpass.sql_set_keys_lead_to_visible_rows(p_table, 'view', p_except => v_key.columns),
      guestpass.sql_all_of(variadic array(
        select distinct guestpass.sql_is_unset(p_table, k.columns) from guestpass.tablo_keys(p_table) k
        where k.columns <> v_key.columns and guestpass.has_own_rows(k.parent) and not guestpass.has_own_rows(v_key.parent)
      ))
    );
    if guestpass.is_key_of_tablo(v_key) then
      return next (format('%s.%I', v_alias, v_key.columns[1]), null, guestpass.sql_all_of(guestpass.sql_leads_to_visible_row(v_key), v_test))::guestpass.branch;
    else
      return next (
        'visible_row.guestpass_tablo',
        format('join %s visible_row on %s', guestpass.sql_visible_parents(v_key, p_scope), guestpass.sql_key_matches(v_key, v_alias, 'visible_row')), v_test
      )::guestpass.branch;
    end if;
  end loop;
end $$;
revoke all on function guestpass.key_branches from public, anon, authenticated;

-- Members write pointers too, so only_when may ask of the tablo through which a row is reached. That tablo's
-- guests pass regardless, as they are in none of the host's tenants.
create or replace function guestpass.pointer_branches(p_table regclass, p_scope text, p_visited regclass[]) returns setof guestpass.branch
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_test text := guestpass.sql_only_when(p_table, 'view');
  v_tablo_join text;
  v_key guestpass.key;
begin
  if guestpass.names_tablo(p_table, guestpass.only_when_source(p_table)) then
    v_tablo_join := format(' join %s tablo on tablo.%I = visible_row.guestpass_tablo', guestpass.tablo_table(), (guestpass.primary_key(guestpass.tablo_table())).name);
    v_test := guestpass.sql_any_of(
      v_test, coalesce('guestpass_policy.is_guest_of(visible_row.guestpass_tablo::text, ' || v_alias || '.' || quote_ident(guestpass.user_column(p_table)) || '::text)', 'false')
    );
  end if;
  for v_key in
    select * from guestpass.pointers_to(p_table) k
    where k.relation <> all (p_visited)
      and (p_scope <> 'chain' or k.relation = guestpass.tablo_table() or guestpass.sharing_kind(k.relation) = 'referenced')
  loop
    return next ('visible_row.guestpass_tablo', format(
      'join %s visible_row on %s%s', guestpass.sql_pointing_rows(v_key, p_scope, p_visited), guestpass.sql_key_matches(v_key, 'visible_row', v_alias), v_tablo_join
    ), v_test)::guestpass.branch;
  end loop;
end $$;
revoke all on function guestpass.pointer_branches from public, anon, authenticated;

-- The visible rows whose key counts as a pointer. Those that are shared with the whole tenant point to nothing.
create or replace function guestpass.sql_pointing_rows(p_key guestpass.key, p_scope text, p_visited regclass[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.relation, p_key.columns, case guestpass.sharing_kind(p_key.relation) when 'referenced' then p_scope else 'own' end,
    guestpass.sql_of_host(p_key.relation, p_key.only_when, 'view'), p_visited || p_key.parent
  );
end $$;
revoke all on function guestpass.sql_pointing_rows from public, anon, authenticated;

-- A table hangs on a referenced one only along the tablo's own chain.
create or replace function guestpass.sql_visible_parents(p_key guestpass.key, p_scope text default 'all') returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_visible_rows(
    p_key.parent, p_key.parent_columns, case guestpass.sharing_kind(p_key.parent) when 'referenced' then 'chain' else p_scope end
  );
end $$;
revoke all on function guestpass.sql_visible_parents from public, anon, authenticated;

-- That the key leads to a visible row of any kind, seen through the tablo p_tablo if that is given.
create or replace function guestpass.sql_points_to_visible_row(p_key guestpass.key, p_tablo text, p_scope text default 'all', p_not_through regclass[] default '{}')
returns text
language plpgsql stable set search_path = '' as $$
declare
  v_match constant text := guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), 'visible_row');
  v_kind constant text := guestpass.sharing_kind(p_key.parent);
begin
  return guestpass.sql_any_of(
    case when guestpass.may_show_rows(p_key.parent, 'self') then
      guestpass.sql_exists_in(guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, 'self'), v_match)
    else 'false' end,
    case when guestpass.may_show_rows(p_key.parent, p_scope) then guestpass.sql_exists_in(
      guestpass.sql_visible_rows(p_key.parent, p_key.parent_columns, p_scope, 'true', p_not_through),
      guestpass.sql_all_of(v_match, case when v_kind = 'lookup' or p_tablo is null then 'true' else 'visible_row.guestpass_tablo = ' || p_tablo end)
    ) else 'false' end
  );
end $$;
revoke all on function guestpass.sql_points_to_visible_row from public, anon, authenticated;

-- One table's rule can change another's policies, so all are worked out, and those that differ are replaced.
-- p_subject is the table that the host's call named: its grants are written too, and the call fails if it
-- leaves that table, or one that was sound, without policies. Any other such table is shut with a warning,
-- so that an earlier fault never blocks an unshare or an upgrade.
create or replace function guestpass.write_sharing(p_subject regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_required regclass[];
  v_has_changed boolean;
  v_table regclass;
begin
  select p_subject || array_agg(w.relation) filter (where p_subject is not null and w.problem is null and w.checksums && today),
    bool_or(w.checksums[1] <> today[1])
  into v_required, v_has_changed
  from guestpass.written_policies w, guestpass.checksums(w.relation) today;

  perform guestpass.follow_tablo_key_type();
  perform guestpass.add_later_links();
  perform guestpass.parse_lost_expressions();
  perform guestpass.grant_helpers();
  perform guestpass.end_storage_grants();

  -- A view is reused by its name. After a rename or a change by hand it may no longer be what its name says.
  if v_has_changed then
    perform guestpass.drop_policies(relation) from unnest(array(select w.relation from guestpass.written_policies w)) relation;
    perform guestpass.drop_unused_objects();
  end if;
  perform guestpass.drop_policies(relation) from unnest(array(
    select w.relation from guestpass.written_policies w except select guestpass.shared_tables()
  )) relation;

  for v_table in select each from guestpass.shared_tables() each order by each = p_subject desc, each::text loop
    begin
      perform guestpass.write_policies(v_table, guestpass.read_policies(v_table) || guestpass.write_rule_policies(v_table), null);
    exception when others then
      if v_table = any (v_required) then
        raise;
      end if;
      perform guestpass.shut_table(v_table, sqlerrm);
    end;
  end loop;

  perform guestpass.write_grants(p_subject);
  perform guestpass.drop_unused_objects();
  perform guestpass.take_column_snapshots();
end $$;
revoke all on function guestpass.write_sharing from public, anon, authenticated;

-- The permissive policy is always true, which folds away the host's policies that have no `to` clause, so
-- restrictive ones hold the tests. The host's `drop … cascade` can take one of those. The guard names no
-- column and so remains, to shut the table. The permissive policy calls the same function to go when it goes.
create or replace function guestpass.write_policies(p_table regclass, p_policies guestpass.policy[], p_problem text) returns void
language plpgsql set search_path = '' as $$
declare
  v_is_whole constant text := format('guestpass_policy.has_policies(%L, %s)', p_table, cardinality(p_policies) + 2);
  v_script constant text := (
    select string_agg(format('create policy %I on %s %s', guestpass.policy_name(p.purpose), p_table, p.definition), E';\n')
    from unnest(p_policies || array[
      ('permit', format('to guestpass_client using (true or %s)', v_is_whole))::guestpass.policy,
      guestpass.restriction('guard', format('(select %s)', v_is_whole), concat_ws(' and ', format('(select %s)', v_is_whole), nullif(guestpass.sql_may_write(p_table), 'true')))
    ]) p
  );
begin
  perform guestpass.create_named_objects(v_script);
  if not exists (select from guestpass.written_policies where relation = p_table and source_digest = md5(v_script)) then
    perform guestpass.drop_policies(p_table);
    perform guestpass.execute_as_written(v_script);
    insert into guestpass.written_policies values (p_table, md5(v_script), guestpass.checksums(p_table), p_problem);
  end if;
end $$;
revoke all on function guestpass.write_policies from public, anon, authenticated;

-- A restrictive policy. The purpose 'hint' is for reads, a command for that command, and any other for all.
create or replace function guestpass.restriction(p_purpose text, p_test text, p_new_row_test text default null) returns guestpass.policy
language plpgsql immutable set search_path = '' as $$
begin
  return (p_purpose, concat(
    'as restrictive for ', case when p_purpose in ('insert', 'update', 'delete') then p_purpose when p_purpose = 'hint' then 'select' else 'all' end,
    ' to guestpass_client ', case when p_purpose = 'insert' then 'with check (' else 'using (' end, p_test, ')',
    ' with check (' || p_new_row_test || ')'
  ));
end $$;
revoke all on function guestpass.restriction from public, anon, authenticated;

create or replace function guestpass.write_rule_policies(p_table regclass) returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_table);
  v_is_allowed text;
  v_policies guestpass.policy[] := '{}';
begin
  if p_table = to_regclass('storage.objects') then
    return guestpass.upload_policies();
  elsif v_rule.relation is null then
    return v_policies;
  end if;
  perform guestpass.require_safe_rule(v_rule);
  v_is_allowed := guestpass.sql_all_of(guestpass.sql_has_role_in('its_tablo.id', v_rule.roles), guestpass.sql_is_by_guest(v_rule));

  if 'insert' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction('insert', guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(
      v_is_allowed, guestpass.sql_all_of(variadic array(select c.test from guestpass.value_checks(v_rule) c))
    )));
  end if;
  if 'update' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction(
      'update', guestpass.sql_in_its_tablo(p_table, v_is_allowed),
      guestpass.sql_in_its_tablo(p_table, guestpass.sql_all_of(guestpass.sql_is_by_guest(v_rule), guestpass.sql_changes_are_allowed(v_rule)))
    );
  end if;
  if 'delete' = any (v_rule.commands) then
    v_policies := v_policies || guestpass.restriction(
      'delete', guestpass.sql_all_of(guestpass.sql_may_write(p_table), guestpass.sql_in_its_tablo(p_table, v_is_allowed))
    );
  end if;
  return v_policies;
end $$;
revoke all on function guestpass.write_rule_policies from public, anon, authenticated;

-- What holds for a write that was granted by hand as well. A member could change their row later with a
-- member's rights, past these checks, so they write only where the host has said so.
create or replace function guestpass.sql_may_write(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case
    when guestpass.sharing_kind(p_table) <> 'rows' then 'false'
    when (guestpass.write_rule(p_table)).members is not true then 'not (select guestpass_policy.is_member_guest())'
    else 'true'
  end;
end $$;
revoke all on function guestpass.sql_may_write from public, anon, authenticated;

-- That the row belongs to exactly one of the guest's tablos, and passes the test there.
create or replace function guestpass.sql_in_its_tablo(p_table regclass, p_test text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_alias constant text := guestpass.alias(p_table);
  v_tablos text;
begin
  if p_table = guestpass.tablo_table() then
    v_tablos := format('select %s.%I', v_alias, (guestpass.primary_key(p_table)).name);
  else
    select string_agg(
      'select distinct visible_row.guestpass_tablo from ' || guestpass.sql_visible_parents(k, 'own') || ' visible_row where '
        || guestpass.sql_all_of(guestpass.sql_key_matches(k, v_alias, 'visible_row'), guestpass.sql_of_host(p_table, k.only_when, 'policy')),
      ' union '
    ) into v_tablos
    from guestpass.tablo_keys(p_table) k where guestpass.has_own_rows(k.parent);
  end if;
  if v_tablos is null then
    return 'false';
  end if;
  return format('(select count(*) = 1 and every(%s is true) from (%s) its_tablo (id))', guestpass.sql_all_of('its_tablo.id is not null', p_test), v_tablos);
end $$;
revoke all on function guestpass.sql_in_its_tablo from public, anon, authenticated;

-- Null roles stand for every role.
create or replace function guestpass.sql_has_role_in(p_tablo text, p_roles text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_roles is null then
    return 'true';
  end if;
  return (
    select p_tablo || '::text = any (array(' || string_agg(format('select guestpass_policy.tablo_ids(%L)', name), ' union all ') || '))'
    from unnest(p_roles) name
  );
end $$;
revoke all on function guestpass.sql_has_role_in from public, anon, authenticated;

-- The author is the guest's id, or the key of their own row in a table of people.
create or replace function guestpass.sql_is_by_guest(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := (
    select k from guestpass.keys_of(p_rule.relation) k
    where k.columns = array[p_rule.author] and k.only_when is null
    order by guestpass.leads_to_user_id(k) is true desc, guestpass.user_column(k.parent) is null limit 1
  );
begin
  if p_rule.author is null then
    return 'true';
  end if;
  perform guestpass.require_columns(p_rule.relation, array[p_rule.author]);
  if guestpass.user_column(v_key.parent) is not null and guestpass.leads_to_user_id(v_key) is not true then
    return guestpass.sql_exists_in(
      guestpass.sql_visible_rows(v_key.parent, v_key.parent_columns, 'self'), guestpass.sql_key_matches(v_key, guestpass.alias(p_rule.relation), 'visible_row')
    );
  elsif guestpass.can_hold_user_id(p_rule.relation, p_rule.author) then
    return guestpass.sql_holds_callers_id(p_rule.relation, p_rule.author);
  end if;
  raise '%.% holds neither a user''s id nor the key of a shared table of people. Name another author, or run first: select guestpass.share_referenced(%, columns => %, user_column => ''<column>'');',
    p_rule.relation, p_rule.author, quote_literal(coalesce(v_key.parent::text, '<table>')), quote_literal(coalesce(v_key.parent_columns, '{id}'));
end $$;
revoke all on function guestpass.sql_is_by_guest from public, anon, authenticated;

-- The view shows the row as it was when the statement began. An update that changes the primary key finds no
-- such row, and is refused.
create or replace function guestpass.sql_changes_are_allowed(p_rule guestpass.allowed_writes) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_alias constant text := guestpass.alias(v_table);
  v_identity constant guestpass.key := guestpass.identity_key(v_table);
  v_checks constant guestpass.value_check[] := array(select c from guestpass.value_checks(p_rule) c);
begin
  return guestpass.sql_exists_in(
    guestpass.sql_visible_rows(v_table, v_identity.columns || array(select unnest(c.columns) from unnest(v_checks) c), 'own'),
    guestpass.sql_all_of(variadic array[guestpass.sql_key_matches(v_identity, v_alias, 'old_row'), 'old_row.guestpass_tablo = its_tablo.id'] || array(
      select guestpass.sql_any_of(
        guestpass.sql_all_of(variadic array(
          select format('old_row.%I::text is not distinct from %s.%1$I::text', name, v_alias) from unnest(c.columns) name
        )),
        c.test
      )
      from unnest(v_checks) c
    )),
    'old_row'
  );
end $$;
revoke all on function guestpass.sql_changes_are_allowed from public, anon, authenticated;

-- It lasts until the bucket is unshared.
create or replace function guestpass.allow_uploads(bucket text, role text default null) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_buckets set allows_uploads = true, upload_roles = guestpass.comma_list('role', role) where name = bucket;
  if not found then
    raise 'The bucket % is not shared. Run first: select guestpass.share_bucket(%);', quote_nullable(bucket), quote_nullable(bucket);
  elsif guestpass.sql_is_own_object() = 'false' then
    raise 'storage.objects has no column owner_id or owner, so a client''s files cannot be told from others''. Upgrade Storage.';
  end if;
  perform guestpass.write_sharing('storage.objects');
end $$;
revoke all on function guestpass.allow_uploads from public, anon, authenticated;

-- The table's primary key, if that is a key to auth.users.
create or replace function guestpass.user_primary_key(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k.columns[1] from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and k.only_when is null and k.columns = guestpass.primary_key_columns(p_table)
    limit 1
  );
end $$;
revoke all on function guestpass.user_primary_key from public, anon, authenticated;

create or replace function guestpass.is_required_key(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_key.only_when is null
    and coalesce((select bool_and(attnotnull) from pg_attribute where attrelid = p_key.relation and attname = any (p_key.columns::name[])), false);
end $$;
revoke all on function guestpass.is_required_key from public, anon, authenticated;

-- The column that holds a user's id, if this is a referenced table of people.
create or replace function guestpass.user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(guestpass.current_name(p_table, s.user_column), s.user_column, guestpass.user_primary_key(p_table))
    from guestpass.shared_relations s where s.relation = p_table and s.kind = 'referenced'
  );
end $$;
revoke all on function guestpass.user_column from public, anon, authenticated;

-- A null path takes the declaration back.
create or replace function guestpass.set_tenant(path text[], members regclass default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_path constant text[] := array(select btrim(name) from unnest(path) name);
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  delete from guestpass.declared_tenant where true;
  if members is not null and v_path = '{}' then
    raise 'members says who belongs to which tenant, so it needs a path to the tenant. Give one, or leave members out.';
  elsif path is not null then
    perform guestpass.require_members(guestpass.tenancy_of(v_path, members));
    insert into guestpass.declared_tenant (path, members) values (v_path, set_tenant.members);
  end if;
  perform guestpass.write_sharing(guestpass.tablo_table());
end $$;
revoke all on function guestpass.set_tenant from public, anon, authenticated;

-- As declared, or else derived where the keys allow exactly one path.
create or replace function guestpass.tenancy() returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_declared guestpass.declared_tenant;
  v_tenancy guestpass.tenancy;
begin
  select * into v_declared from guestpass.declared_tenant;
  v_tenancy.is_declared := found;
  if not v_tenancy.is_declared then
    return coalesce((select (array_agg(c))[1] from guestpass.tenant_candidates() c having count(*) = 1), v_tenancy);
  end if;
  begin
    return guestpass.tenancy_of(v_declared.path, (select oid from pg_class where oid = v_declared.members), p_follows_renames => true);
  exception when raise_exception then
    -- The host has dropped a column or a key of the path.
    return v_tenancy;
  end;
end $$;
revoke all on function guestpass.tenancy from public, anon, authenticated;

create or replace function guestpass.tenancy_of(p_path text[], p_members regclass default null, p_follows_renames boolean default false)
returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass := guestpass.tablo_table();
  v_steps guestpass.key[] := '{}';
  v_path text[] := '{}';
  v_keys guestpass.key[];
  v_name text;
  v_tenancy guestpass.tenancy;
begin
  for v_place in 1..cardinality(p_path) loop
    v_name := case when p_follows_renames then guestpass.current_name(v_table, p_path[v_place]) else p_path[v_place] end;
    perform guestpass.require_columns(v_table, array[v_name]);
    -- A row's own key names the same tenant as the key that led to the row.
    exit when v_place > 1 and v_place = cardinality(p_path) and array[v_name] = (v_steps[v_place - 1]).parent_columns;
    v_keys := array(
      select k from guestpass.keys_of(v_table) k
      where v_name = any (k.columns) and k.only_when is null and (v_place < cardinality(p_path) or k.columns = array[v_name])
      order by cardinality(k.columns), k.is_link fetch first row with ties
    );
    if v_place < cardinality(p_path) and cardinality(v_keys) <> 1 then
      raise '%.% is not a key to one table, so the path cannot go on to %. Where the schema lacks the key, first run: select guestpass.link(%, %, ''<parent>'');',
        v_table, quote_ident(v_name), p_path[v_place + 1], quote_literal(v_table), quote_literal(v_name);
    elsif v_table in (select s.relation from unnest(v_steps) s) then
      raise 'The path comes back to %. Give the shortest way from a tablo to its tenant.', v_table;
    end if;
    v_steps := v_steps || coalesce(v_keys[1], (v_table, array[v_name], null, null, false, null, null)::guestpass.key);
    v_table := (v_keys[1]).parent;
    v_path := v_path || v_name;
  end loop;
  v_tenancy := guestpass.tenancy_along(v_steps);
  v_tenancy.is_declared := true;
  v_tenancy.path := v_path;
  v_tenancy.members := p_members;
  return v_tenancy;
end $$;
revoke all on function guestpass.tenancy_of from public, anon, authenticated;

create or replace function guestpass.tenancy_along(p_steps guestpass.key[]) returns guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  v_last constant guestpass.key := p_steps[cardinality(p_steps)];
  v_is_own_key constant boolean := v_last.columns = guestpass.primary_key_columns(v_last.relation);
  v_is_user constant boolean := coalesce(case
    when v_last.parent is not null then guestpass.is_of_people(v_last.parent)
    else v_last.columns[1] ~* '^(user|owner|author|creator|created_?by|profile)(_?id)?$'
  end, false);
begin
  return (
    false, array(select s.columns[cardinality(s.columns)] from unnest(p_steps) s), p_steps,
    case when not v_is_user then coalesce(v_last.parent, case when v_is_own_key then v_last.relation end) end,
    case when v_is_own_key is not true then v_last.columns[1] end, v_is_user, null::regclass
  );
end $$;
revoke all on function guestpass.tenancy_along from public, anon, authenticated;

-- Each way from a tablo along keys to a table that has none further. A key to a person counts only where there is no other way.
create or replace function guestpass.tenant_candidates() returns setof guestpass.tenancy
language plpgsql stable set search_path = '' as $$
declare
  c_most constant integer := 20;
  v_tablos constant regclass := guestpass.tablo_table();
  v_below constant regclass[] := guestpass.tables_below_tablo();
  v_open guestpass.tenancy[] := array[guestpass.tenancy_along('{}')];
  v_count integer := 0;
  v_path guestpass.tenancy;
  v_onward guestpass.key[];
begin
  while v_open <> '{}' and v_count < c_most loop
    v_path := v_open[1];
    v_onward := array(
      select k from guestpass.keys_of(coalesce(v_path.tenants, v_tablos)) k
      where k.only_when is null and k.parent <> all (v_below) and k.parent not in (select s.parent from unnest(v_path.steps) s)
        and not guestpass.is_of_people(k.parent) and guestpass.sharing_kind(k.parent) is distinct from 'lookup'
        -- A wider key that repeats the tenant's own column is no other way.
        and (cardinality(k.columns) = 1 or not exists (
          select from guestpass.keys_of(k.relation) narrow where cardinality(narrow.columns) = 1 and narrow.columns <@ k.columns
        ))
    );
    v_open := array(select guestpass.tenancy_along(v_path.steps || k) from unnest(v_onward) k) || v_open[2:];
    if v_onward = '{}' and v_path.path <> '{}' then
      v_count := v_count + 1;
      return next v_path;
    end if;
  end loop;
  return query
    select t.* from guestpass.keys_of(v_tablos) k, guestpass.tenancy_along(array[k]) t
    where v_count = 0 and t.is_user and cardinality(k.columns) = 1 and k.only_when is null;
end $$;
revoke all on function guestpass.tenant_candidates from public, anon, authenticated;

-- The table of tablos, and those of its own parents that hang on it too, such as the tasks that a cover is chosen from.
create or replace function guestpass.tables_below_tablo() returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
begin
  return v_tablos || array(
    with recursive above (start, relation) as (
      select k.parent, k.parent from guestpass.keys_of(v_tablos) k
      union
      select a.start, k.parent from above a, guestpass.keys_of(a.relation) k where a.relation <> v_tablos and guestpass.is_required_key(k)
    )
    select distinct start from above where relation = v_tablos or (relation = start and guestpass.has_own_rows(start))
  );
end $$;
revoke all on function guestpass.tables_below_tablo from public, anon, authenticated;

-- The tenant of the row of the table of tablos, as text.
create or replace function guestpass.sql_tenant_of_tablo(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select guestpass.sql_route_tenant(r) from guestpass.tenant_routes(p_tenancy, guestpass.tablo_table()) r), 'null::text');
end $$;
revoke all on function guestpass.sql_tenant_of_tablo from public, anon, authenticated;

-- The call that makes this declaration.
create or replace function guestpass.sql_set_tenant_call(p_tenancy guestpass.tenancy) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format('select guestpass.set_tenant(%L%s);', p_tenancy.path, ', members => ' || quote_literal(p_tenancy.members));
end $$;
revoke all on function guestpass.sql_set_tenant_call from public, anon, authenticated;

-- The column that holds a user's id, in auth.users or a table of people, whether or not that is shared.
create or replace function guestpass.person_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_table = 'auth.users'::regclass then
    return 'id';
  end if;
  return coalesce(guestpass.user_column(p_table), guestpass.user_primary_key(p_table));
end $$;
revoke all on function guestpass.person_column from public, anon, authenticated;

create or replace function guestpass.is_of_people(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.person_column(p_table) is not null;
end $$;
revoke all on function guestpass.is_of_people from public, anon, authenticated;

-- The table that says who belongs to a tenant: the declared one, or else a shared table of people that leads to a tenant.
create or replace function guestpass.membership_table(p_tenancy guestpass.tenancy) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(p_tenancy.members, (
    select s.relation from guestpass.shared_relations s
    where case when s.kind = 'referenced' and guestpass.user_column(s.relation) is not null then
      exists (select from guestpass.tenant_routes(p_tenancy, s.relation) r where r.is_required)
    end
    order by s.relation::text limit 1
  ));
end $$;
revoke all on function guestpass.membership_table from public, anon, authenticated;

-- The key from a row of that table to its member. It has no parent where the column is a user's id with no foreign key.
-- Null unless one column stands out: by a unique index, which invited_by lacks, or else by its name.
create or replace function guestpass.member_key(p_tenancy guestpass.tenancy) returns guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := guestpass.membership_table(p_tenancy);
  v_keys guestpass.key[];
begin
  if guestpass.is_of_people(v_table) then
    return (v_table, array[guestpass.person_column(v_table)], null::regclass, null::text[], false, null::text, null::text);
  end if;
  v_keys := array(
    select (v_table, array[name], k.parent, k.parent_columns, false, null, null)::guestpass.key
    from unnest(guestpass.column_names(v_table)) name
    cross join lateral (select name ~* '^(auth_?)?(user|profile|member|person)(_?id)?$') named (is_like_user)
    left join lateral (select * from guestpass.keys_of(v_table) each where each.columns = array[name] and each.only_when is null limit 1) k on true
    where name <> all (guestpass.tenant_columns(p_tenancy, v_table)) and case
      when k.parent is null then named.is_like_user and guestpass.can_hold_user_id(v_table, name)
      else guestpass.user_id_column(k.parent) is not null and (named.is_like_user or name !~* '(_by|By)$')
    end
    order by named.is_like_user desc, exists (
      select from pg_index i where i.indrelid = v_table and i.indisunique and name = any (guestpass.column_names(v_table, i.indkey::smallint[]))
    ) desc
    fetch first row with ties
  );
  return case when cardinality(v_keys) = 1 then v_keys[1] end;
end $$;
revoke all on function guestpass.member_key from public, anon, authenticated;

-- Like person_column, and also for a table that is not shared yet and has one row for each user.
create or replace function guestpass.user_id_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(guestpass.person_column(p_table), (
    select min(k.columns[1]) from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and guestpass.is_unique(p_table, k.columns) having count(*) = 1
  ));
end $$;
revoke all on function guestpass.user_id_column from public, anon, authenticated;

create or replace function guestpass.require_members(p_tenancy guestpass.tenancy) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_tenancy.members is null then
    return;
  elsif not exists (select from guestpass.tenant_routes(p_tenancy, p_tenancy.members)) then
    raise 'members => % has no column % and no key that leads to the tenant. Name another table, or a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)], p_tenancy.path[cardinality(p_tenancy.path)];
  elsif (guestpass.member_key(p_tenancy)).relation is null then
    raise 'members => % has no one column that says who the member is. Declare it with guestpass.link(%, ''<column>'', ''auth.users''), or name a view with the columns % and user_id.',
      quote_literal(p_tenancy.members), quote_literal(p_tenancy.members), p_tenancy.path[cardinality(p_tenancy.path)];
  end if;
end $$;
revoke all on function guestpass.require_members from public, anon, authenticated;

-- The column's value as a uuid.
create or replace function guestpass.sql_user_id(p_table regclass, p_column text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return format(
    case when (guestpass.column_type(p_table, p_column)).oid = 'uuid'::regtype then '%s.%I' else 'guestpass_policy.as_key(%s.%I::text, null::uuid)' end,
    guestpass.alias(p_table), p_column
  );
end $$;
revoke all on function guestpass.sql_user_id from public, anon, authenticated;

-- The id of the user that the key leads to.
create or replace function guestpass.sql_user_id_by(p_key guestpass.key) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_key.parent is null or p_key.parent_columns = array[guestpass.user_id_column(p_key.parent)] then
    return guestpass.sql_user_id(p_key.relation, p_key.columns[1]);
  end if;
  return format(
    '(select %s from %s where %s)', guestpass.sql_user_id(p_key.parent, guestpass.user_id_column(p_key.parent)), p_key.parent,
    guestpass.sql_key_matches(p_key, guestpass.alias(p_key.relation), guestpass.alias(p_key.parent))
  );
end $$;
revoke all on function guestpass.sql_user_id_by from public, anon, authenticated;

-- That the user, a uuid, belongs to the tenant, a text. With a null p_tenant, to any. It needs the owner's rights.
create or replace function guestpass.sql_is_member(p_tenancy guestpass.tenancy, p_user_id text, p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_key constant guestpass.key := guestpass.member_key(p_tenancy);
  v_routes constant guestpass.route[] := array(select r from guestpass.tenant_routes(p_tenancy, v_key.relation) r where v_key.relation is not null);
  v_last constant guestpass.key := p_tenancy.steps[cardinality(p_tenancy.steps)];
begin
  return guestpass.sql_any_of(
    case
      when not p_tenancy.is_user or p_tenant is null then 'false'
      when v_last.parent is null or v_last.parent_columns = array[guestpass.person_column(v_last.parent)] then format('%s::text = %s', p_user_id, p_tenant)
      else format(
        'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s.%I::text = sought.tenant)', p_user_id, p_tenant,
        v_last.parent, guestpass.sql_user_id(v_last.parent, guestpass.person_column(v_last.parent)), guestpass.alias(v_last.parent), v_last.parent_columns[1]
      )
    end,
    -- What is sought comes first, where the name of the table of members cannot hide a row of that table outside.
    case when v_routes = '{}' then 'false' else format(
      'exists (select from (select %s, %s) sought (user_id, tenant), %s where %s = sought.user_id and %s)',
      p_user_id, coalesce(p_tenant, 'null::text'), v_key.relation, guestpass.sql_user_id_by(v_key),
      case when p_tenant is null then guestpass.sql_routes_give_another(v_routes, 'sought.tenant') else guestpass.sql_routes_give(v_routes, 'sought.tenant') end
    ) end
  );
end $$;
revoke all on function guestpass.sql_is_member from public, anon, authenticated;

-- The table's tenant columns, and a way through each key that is required. With neither, the ways through its optional
-- keys. A table that is on the tenant's path has that one route, whatever other keys it has.
create or replace function guestpass.tenant_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_routes guestpass.route[] := array(select r from guestpass.own_routes(p_tenancy, p_table) r);
  v_keys guestpass.key[];
begin
  if coalesce(p_tenancy.path, '{}') <> '{}' and not guestpass.is_on_tenant_path(p_tenancy, p_table) then
    v_keys := array(select k from guestpass.keys_of(p_table) k where not k.columns && guestpass.tenant_columns(p_tenancy, p_table) or cardinality(k.columns) > 1);
    v_routes := v_routes || array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r);
    if v_routes = '{}' then
      v_routes := array(select r from unnest(v_keys) k, guestpass.routes_through(p_tenancy, k, p_is_required => false) r);
    end if;
  end if;
  return query select * from unnest(v_routes);
end $$;
revoke all on function guestpass.tenant_routes from public, anon, authenticated;

create or replace function guestpass.is_on_tenant_path(p_tenancy guestpass.tenancy, p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_table is not distinct from p_tenancy.tenants or exists (select from unnest(p_tenancy.steps) s where s.relation = p_table);
end $$;
revoke all on function guestpass.is_on_tenant_path from public, anon, authenticated;

-- Those that need no search: along the path, or by a tenant column.
create or replace function guestpass.own_routes(p_tenancy guestpass.tenancy, p_table regclass) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  v_last constant integer := cardinality(p_tenancy.steps);
  v_end constant guestpass.key := p_tenancy.steps[v_last];
  v_place constant integer := (select place from generate_subscripts(p_tenancy.steps, 1) place where (p_tenancy.steps[place]).relation = p_table);
  v_tenant_key constant text[] := coalesce(v_end.parent_columns, v_end.columns);
begin
  if v_place is not null then
    return next (p_table, p_tenancy.steps[v_place:v_last - 1], v_end.columns[1], true)::guestpass.route;
  elsif p_table = p_tenancy.tenants then
    return next (p_table, '{}', v_tenant_key[1], true)::guestpass.route;
  else
    -- A key may lead to another unique column of the tenant's row, such as its slug.
    return query
      select p_table, array_remove(array[other.key], null), case when other.key is distinct from null then v_tenant_key[1] else name end, true
      from unnest(guestpass.tenant_columns(p_tenancy, p_table)) name left join lateral (
        select k from guestpass.keys_of(p_table) k
        where k.columns = array[name] and k.parent = p_tenancy.tenants and k.parent_columns <> v_tenant_key and k.only_when is null limit 1
      ) other (key) on true;
  end if;
end $$;
revoke all on function guestpass.own_routes from public, anon, authenticated;

-- Keys to the table of tenants, and the column that has the name of the path's last. A person's own id is none.
create or replace function guestpass.tenant_columns(p_tenancy guestpass.tenancy, p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where (name = p_tenancy.column_name and not (p_tenancy.is_user and name is not distinct from guestpass.person_column(p_table)))
      or array[name] in (select k.columns from guestpass.keys_of(p_table) k where k.parent = p_tenancy.tenants and k.only_when is null)
  );
end $$;
revoke all on function guestpass.tenant_columns from public, anon, authenticated;

-- The shortest ways by required keys, or else the ways by any keys. None leads through a look-up, or through a
-- person, who may be in several tenants. The search is bounded in width.
create or replace function guestpass.routes_through(p_tenancy guestpass.tenancy, p_key guestpass.key, p_is_required boolean) returns setof guestpass.route
language plpgsql stable set search_path = '' as $$
declare
  c_widest constant integer := 32;
  v_open guestpass.route[] := array[(p_key.relation, array[p_key], null, p_is_required)::guestpass.route];
  v_next guestpass.route[];
  v_route guestpass.route;
  v_step guestpass.key;
  v_count integer := 0;
begin
  while v_open <> '{}' and v_count < case when p_is_required then 1 else c_widest end loop
    v_next := '{}';
    foreach v_route in array v_open loop
      v_step := v_route.steps[cardinality(v_route.steps)];
      continue when (p_is_required and not guestpass.is_required_key(v_step)) or guestpass.is_of_people(v_step.parent)
        or guestpass.sharing_kind(v_step.parent) is not distinct from 'lookup' or v_step.parent in (select s.relation from unnest(v_route.steps) s);
      return query select v_route.relation, v_route.steps || r.steps, r.column_name, p_is_required from guestpass.own_routes(p_tenancy, v_step.parent) r;
      if not found and not p_is_required then
        return query
          select v_route.relation, v_route.steps || r.steps, r.column_name, false
          from guestpass.keys_of(v_step.parent) k, guestpass.routes_through(p_tenancy, k, p_is_required => true) r
          where not exists (select from unnest(r.steps) later, unnest(v_route.steps) earlier where later.parent = earlier.relation);
      end if;
      if found then
        v_count := v_count + 1;
      else
        v_next := v_next || array(select (v_route.relation, v_route.steps || k, null, p_is_required)::guestpass.route from guestpass.keys_of(v_step.parent) k);
      end if;
    end loop;
    v_open := v_next[:c_widest * 4];
  end loop;
end $$;
revoke all on function guestpass.routes_through from public, anon, authenticated;

-- The tenant that the route gives for the row, as text. Its value is null where a key on the way is unset.
create or replace function guestpass.sql_route_tenant(p_route guestpass.route) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_end constant regclass := coalesce((p_route.steps[cardinality(p_route.steps)]).parent, p_route.relation);
  v_value constant text := format('%s.%I::text', guestpass.alias(v_end), p_route.column_name);
begin
  if p_route.steps = '{}' then
    return v_value;
  end if;
  return (
    select format('(select %s from %s where %s)', v_value, string_agg(k.parent::text, ', '), guestpass.sql_all_of(variadic array_agg(guestpass.sql_all_of(
      guestpass.sql_key_matches(k, guestpass.alias(k.relation), guestpass.alias(k.parent)), guestpass.sql_of_host(k.relation, k.only_when, 'view')
    ))))
    from unnest(p_route.steps) k
  );
end $$;
revoke all on function guestpass.sql_route_tenant from public, anon, authenticated;

-- That each route gives this tenant. Of optional routes, at least one must be set, and those that are not are skipped.
create or replace function guestpass.sql_routes_give(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  if cardinality(p_routes) > 1 and not (p_routes[1]).is_required then
    return format('(select bool_and(route.tenant = %s) from (values %s) route (tenant))', p_tenant, (
      select string_agg('(' || guestpass.sql_route_tenant(r) || ')', ', ') from unnest(p_routes) r
    ));
  end if;
  return guestpass.sql_all_of(variadic array(select guestpass.sql_route_tenant(r) || ' = ' || p_tenant from unnest(p_routes) r));
end $$;
revoke all on function guestpass.sql_routes_give from public, anon, authenticated;

-- That a route gives a tenant, and not this one.
create or replace function guestpass.sql_routes_give_another(p_routes guestpass.route[], p_tenant text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_any_of(variadic array(
    select format('coalesce(%s, %s) is distinct from %2$s', guestpass.sql_route_tenant(r), p_tenant) from unnest(p_routes) r
  ));
end $$;
revoke all on function guestpass.sql_routes_give_another from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224215843);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

notify pgrst, 'reload schema';
