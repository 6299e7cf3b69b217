-- What names and keys suggest of a table. Only suggestions rely on these, never a policy.

-- Why a client should see no row of it, whatever its policies say. Null if nothing speaks against it.
create function guestpass.doubt_about_table(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_name constant text := (select relname from pg_class where oid = p_table);
  v_columns constant text[] := array(select guestpass.snake_case(name) from unnest(guestpass.column_names(p_table)) name);
begin
  return case
    when guestpass.is_named_like_credentials(p_table) or guestpass.suggested_columns(p_table) = '{}'
      then 'It looks as if it holds credentials.'
    when guestpass.has_word(v_name, 'audit\w*|\w*_log|log|changelog|trail|histor(y|ie)|activit(y|ie)|revision|migration')
      or exists (select from unnest(v_columns) name where name ~ '^(old|previous|before)_(value|data|record|row|state)s?$|^(changes|diff|changed_fields|ip_address)$')
      or (v_columns && '{action, event, event_type, verb, operation}' and v_columns && '{actor, actor_id, performed_by, changed_by, payload, metadata, details}')
      then 'It looks like an audit trail.'
    when guestpass.has_word(v_name, 'invoice|bill|billing|payment|payout|payroll|salar(y|ie)|subscription|financ\w*|commission|expense|wallet|withdrawal|transaction'
        '|ledger|charge|refund|credit|budget|price|pricing|rate|cost|fee|revenue|line_item|stripe|usage|retainer')
      or exists (select from unnest(v_columns) name where name ~ '^(amount|total|unit_price)(_cents|_due)?$|^stripe_(invoice|payment|charge)')
      then 'It looks like billing.'
    when guestpass.has_word(v_name, 'private|internal|personal|confidential|admin|draft|notif\w*|preference|setting|reminder|favou?rite|bookmark|dm|direct_message')
      then 'Its name suggests that it is not for clients.'
    else (
      select format('%I says who may see a row. To share the table, give share an only_when on that column.', name)
      from unnest(guestpass.column_names(p_table)) name where guestpass.sql_shows_row(p_table, name) = 'false' limit 1
    )
  end;
end $$;

create function guestpass.is_named_like_credentials(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_word((select relname from pg_class where oid = p_table), 'invit\w*|secret|token|api_?key|credential|webhook|password|oauth|integration');
end $$;

create function guestpass.is_named_like_tenant(p_name text) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return guestpass.snake_case(p_name) ~ '^(tenant|org|organi[sz]ation|workspace|team|account|compan(y|ie)|agenc(y|ie))s?(_id|_uuid)?$';
end $$;

-- The table's keys, and a link whose foreign_key is 'guessed' for each column that is named after a table or a user, and
-- for each table that a polymorphic column is known to point to.
create function guestpass.likely_keys(p_table regclass, p_has_people boolean) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.keys_of(p_table);
  return query
    select p_table, array[name], target, guestpass.primary_key_columns(target), true, 'guessed', null
    from unnest(guestpass.unchecked_key_columns(p_table)) name, regexp_replace(guestpass.snake_case(name), '_id$', '') stem,
      coalesce(
        case when p_has_people and stem ~ '^(user|author|owner|assignee|creator|uploader|sender|reporter)$|_by$' then 'auth.users'::regclass end,
        guestpass.table_named(stem, p_table)
      ) target, guestpass.primary_key(target) key (column_name)
    where (guestpass.column_type(p_table, name)).oid = (guestpass.column_type(target, key.column_name)).oid;
  return query
    select p_table, array[c.id_column], target, guestpass.primary_key_columns(target), true, 'guessed',
      format('%I in (%s)', c.type_column, guestpass.sql_literals(array_agg(distinct each)))
    from guestpass.polymorphic_columns(p_table) c, guestpass.type_names(p_table, c.type_column) each,
      guestpass.table_named(guestpass.snake_case(each), p_table) target, guestpass.primary_key(target)
    where c.id_column = any (guestpass.unchecked_key_columns(p_table))
    group by c.id_column, c.type_column, target;
end $$;

-- Another table in the same schema, by its name in the singular or the plural.
create function guestpass.table_named(p_stem text, p_beside regclass) returns regclass
language plpgsql stable set search_path = '' as $$
begin
  return (
    select c.oid from pg_class c
    where c.relkind in ('r', 'p') and c.relnamespace = (select relnamespace from pg_class where oid = p_beside) and c.oid <> p_beside
      and translate(lower(c.relname), '_', '') in (
        select translate(each, '_', '') from unnest(array[p_stem, p_stem || 's', p_stem || 'es', regexp_replace(p_stem, 'y$', 'ies')]) each
      )
    order by c.relname limit 1
  );
end $$;

-- Pairs such as target_id and target_type, which say what a row is about.
create function guestpass.polymorphic_columns(p_table regclass) returns table (id_column text, type_column text)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select id.attname::text, kind.attname::text
    from pg_attribute kind, substring(kind.attname from '^(.+?)(?:_type|_kind|_table|Type|Kind)$') stem, pg_attribute id
    where kind.attrelid = p_table and id.attrelid = p_table and id.attname in (stem || '_id', stem || 'Id')
      and stem !~* '^(source|external|provider|origin|actor|author|owner|assignee|sender|creator|user)$|_by$'
      and not exists (select from pg_constraint k where k.conrelid = p_table and k.contype = 'f' and id.attnum = any (k.conkey))
      and guestpass.table_named(guestpass.snake_case(stem), p_table) is null;
end $$;

-- From the schema, and from some of the rows.
create function guestpass.type_names(p_table regclass, p_column text) returns setof text
language plpgsql stable set search_path = '' as $$
begin
  return query select unnest(guestpass.known_values(p_table, p_column));
  if has_column_privilege(p_table, p_column, 'select') then
    return query execute format('select distinct %1$I::text from (select %1$I from %2$s limit 1000) sample', p_column, p_table);
  end if;
end $$;

-- Such as its list and its workspace.
create function guestpass.tables_above_tablo(p_keys guestpass.key[], p_people regclass[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
declare
  v_tablos constant regclass := guestpass.tablo_table();
  v_children constant regclass[] := array(select k.relation from unnest(p_keys) k where k.parent = v_tablos and guestpass.is_required_key(k));
begin
  return array(
    with recursive above (relation) as (
      select v_tablos
      union
      select k.parent from above a join unnest(p_keys) k on k.relation = a.relation
      where k.parent <> all (p_people || v_children || 'auth.users'::regclass)
    )
    select relation from above where relation <> v_tablos
  );
end $$;

-- For a table that is named like one of people. A table of each user's settings has the same keys, and must not open with their name.
create function guestpass.likely_user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.alias(p_table) !~* '^"?((app|user|public)_?)?(profiles?|users?|people|persons?)"?$' or p_table = 'auth.users'::regclass then
    return null;
  end if;
  return (
    select a.attname from pg_index i join pg_attribute a on a.attrelid = i.indrelid and a.attnum = i.indkey[0]
    cross join lateral (
      select exists (select from guestpass.keys_of(p_table) k where k.columns = array[a.attname::text] and k.parent = 'auth.users'::regclass)
    ) key (is_declared)
    where i.indrelid = p_table and i.indisunique and i.indnkeyatts = 1 and a.atttypid = 'uuid'::regtype
      and (key.is_declared or a.attname in ('id', 'user_id', 'auth_id', 'auth_user_id'))
    order by key.is_declared desc, a.attname = 'id' limit 1
  );
end $$;

-- A list that has no key of a tenant's or a user's, that every member reads, and that none can write.
create function guestpass.is_likely_lookup(p_table regclass, p_policies jsonb) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.shows_every_row(p_policies -> p_table::oid::text) and guestpass.owner_like_columns(p_table) = '{}'
    and guestpass.likely_user_column(p_table) is null and guestpass.suggested_columns(p_table) = guestpass.column_names(p_table)
    and not guestpass.has_word(guestpass.alias(p_table), 'config\w*')
    and not exists (select from unnest(guestpass.column_names(p_table)) name where guestpass.can_members_write(p_table, name));
end $$;

-- Whether a policy's branches treat all rows alike.
create function guestpass.shows_every_row(p_branches jsonb) returns boolean
language plpgsql immutable set search_path = '' as $$
begin
  return coalesce(not p_branches @? '$[*][*].columns[*] ? (@.is_row == true)' or p_branches @? '$[*][*] ? (@.sql == "true")', false);
end $$;
