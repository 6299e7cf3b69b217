-- What names and keys suggest of a schema. Only suggestions rely on these, never a policy.

-- All but those whose names say that they are secret.
create function guestpass.suggested_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name !~* 'passw|secret|token(?!s)|api_?key|private_?key|credential|(^|_)(hash|salt|ssn|otp)($|_)|invite_?code|stripe'
  );
end $$;

create function guestpass.holds_credentials(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.alias(p_table) ~* 'invit|secret|token|api_?key|credential|webhook' or guestpass.suggested_columns(p_table) = '{}';
end $$;

-- The table's keys, and a link whose foreign_key is 'guessed' for each column that is named after a table or a user.
create function guestpass.likely_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.keys_of(p_table);
  return query
    select distinct on (name) p_table, array[name], target.parent, guestpass.primary_key_columns(target.parent), true, 'guessed', null
    from unnest(guestpass.unchecked_key_columns(p_table)) name, lower(regexp_replace(name, '_?[iI]d$', '')) stem, lateral (
      select 1, 'auth.users'::regclass
      where stem ~ '^(user|author|owner|assignee|creator|uploader|sender|reporter)$|_by$'
        and exists (select from pg_class c where c.relkind = 'r' and guestpass.is_hosts_schema(c.relnamespace) and guestpass.likely_user_column(c.oid) is not null)
      union all
      select 2, c.oid::regclass from pg_class c
      where c.relkind in ('r', 'p') and c.relnamespace = (select relnamespace from pg_class where oid = p_table) and c.oid <> p_table
        and lower(c.relname) in (stem, stem || 's', stem || 'es', regexp_replace(stem, 'y$', 'ies'))
    ) target (rank, parent), guestpass.primary_key(target.parent) key (column_name)
    where (guestpass.column_type(p_table, name)).oid = (guestpass.column_type(target.parent, key.column_name)).oid
    order by name, target.rank;
end $$;

create function guestpass.is_required(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (select bool_and(attnotnull) from pg_attribute where attrelid = p_key.relation and attname = any (p_key.columns));
end $$;

-- The tables above the tablo, such as its list and its workspace.
create function guestpass.tenant_tables(p_keys guestpass.key[]) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive above (relation) as (
      select guestpass.tablo_table()
      union
      select k.parent from above a join unnest(p_keys) k on k.relation = a.relation
      where k.parent <> 'auth.users'::regclass and guestpass.likely_user_column(k.parent) is null and not exists (
        select from unnest(p_keys) back where (back.relation, back.parent) = (k.parent, guestpass.tablo_table()) and guestpass.is_required(back)
      )
    )
    select relation from above where relation <> guestpass.tablo_table()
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
create function guestpass.is_likely_lookup(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.owner_like_columns(p_table) = '{}' and guestpass.suggested_columns(p_table) = guestpass.column_names(p_table)
    and guestpass.alias(p_table) !~* 'migration|(^|_)logs?($|_)|audit|setting|config' and not guestpass.holds_credentials(p_table) and guestpass.likely_user_column(p_table) is null
    and not exists (
      select from unnest(guestpass.column_names(p_table)) name where name ~* 'e_?mail|phone' or guestpass.can_members_write(p_table, name)
    )
    and exists (
      select from pg_policy p
      where p.polrelid = p_table and p.polpermissive and p.polcmd in ('r', '*') and p.polroles && array[0, 'authenticated'::regrole::oid]
        and pg_get_expr(p.polqual, p.polrelid) ~ '^(true|\(auth\.uid\(\) IS NOT NULL\)|\(auth\.role\(\) = ''authenticated''::text\))$'
    );
end $$;
