-- Keys between tables: the schema's foreign keys, and those that the host declares with link.

create type guestpass.key as (
  relation regclass,
  columns text[],
  parent regclass,
  parent_columns text[],
  is_link boolean,
  -- The constraint's name. Null for a link.
  foreign_key text,
  -- A link's condition, as the host wrote it.
  only_when text
);

-- Declares that the column holds the parent's primary key, in the rows that meet the condition.
create function guestpass.link(relation regclass, column_name text, parent regclass, only_when text default null) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[];
begin
  perform guestpass.require_confined();
  perform guestpass.follow_schema_changes();
  if 2 > (select count(*) from unnest(array[relation, parent]) each (oid) join pg_class c on c.oid = each.oid where c.relkind in ('r', 'p')) then
    raise 'A link joins two tables. Write it as: select guestpass.link(''public.comments'', ''task_id'', ''public.tasks'');';
  elsif not exists (select from guestpass.primary_key(parent)) then
    raise 'A link leads to a primary key of one column, which % lacks. Run: alter table % add primary key (<column>);', parent, parent;
  end if;
  perform guestpass.require_columns(relation, array[column_name]);
  v_affected := guestpass.affected_tables(relation);
  perform guestpass.parse_expression(relation, only_when, 'only_when');

  delete from guestpass.links l where (l.relation, l.column_name, l.parent) = (link.relation, link.column_name, link.parent);
  insert into guestpass.links values (link.relation, link.column_name, link.parent, link.only_when);
  perform guestpass.write_sharing(relation, guestpass.either_affected(v_affected, guestpass.affected_tables(relation)));
end $$;

-- A foreign key that is declared twice counts once, and so does one to a partitioned table.
create function guestpass.keys_of(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_table, array(select (select attname::text collate "default" from pg_attribute where (attrelid, attnum) = (p_table, each)) from unnest(k.conkey) each),
      k.confrelid::regclass, array(select (select attname::text collate "default" from pg_attribute where (attrelid, attnum) = (k.confrelid, each)) from unnest(k.confkey) each),
      false, min(k.conname::text) collate "default", null::text
    from pg_constraint k
    where k.conrelid = p_table and k.contype = 'f'
      and not exists (select from pg_constraint whole where whole.oid = k.conparentid and whole.conrelid = p_table)
    group by k.conkey, k.confrelid, k.confkey
    order by k.conkey, k.confrelid::regclass::text, k.confkey;
  return query
    select p_table, guestpass.renamed_columns(p_table, array[l.column_name]), l.parent, guestpass.primary_key_columns(l.parent),
      true, null::text, l.only_when
    from guestpass.links l where l.relation = p_table and cardinality(guestpass.primary_key_columns(l.parent)) = 1
    order by l.column_name, l.parent::text;
end $$;

-- The keys by which the table's rows belong to a tablo.
create function guestpass.tablo_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select p_table, guestpass.renamed_columns(p_table, k.columns), k.parent, guestpass.renamed_columns(k.parent, k.parent_columns),
      k.is_link, null::text, l.only_when
    from guestpass.shared_keys k
    left join guestpass.links l on k.is_link and (l.relation, array[l.column_name], l.parent) = (k.relation, k.columns, k.parent)
    where k.relation = p_table
    order by k.columns, k.parent::text, k.is_link;
end $$;

-- The keys through which visible rows open rows of a referenced table.
create function guestpass.pointers_to(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.tables_with_keys_to(p_table) each, guestpass.pointers_from(each, p_table) k
    order by k.relation::text, k.columns, k.is_link, k.parent_columns, k.only_when;
end $$;

create function guestpass.has_pointers(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return exists (select from guestpass.tables_with_keys_to(p_table) each, guestpass.pointers_from(each, p_table));
end $$;

-- The shared tables with a key to this one, or for a table of people to auth.users.
create function guestpass.tables_with_keys_to(p_table regclass) returns setof regclass
language plpgsql stable set search_path = '' as $$
declare
  v_parents constant oid[] := array[p_table, case when guestpass.user_column(p_table) is not null then 'auth.users'::regclass end];
begin
  return query
    select relation from guestpass.shared_relations
    intersect (select conrelid from pg_constraint where confrelid = any (v_parents) union all select relation from guestpass.links where parent = any (v_parents));
end $$;

-- Only shared columns count, and a person's row points to nothing, or an author's org_id would open their other tenant.
create function guestpass.pointers_from(p_source regclass, p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_columns text[];
begin
  if p_source = p_table or not (case guestpass.sharing_kind(p_source) when 'referenced' then guestpass.user_column(p_source) is null else guestpass.has_own_rows(p_source) end) then
    return;
  end if;
  v_columns := guestpass.shared_columns(p_source);
  return query
    select k.relation, k.columns, p_table, case when k.parent = p_table then k.parent_columns else array[guestpass.user_column(p_table)] end,
      k.is_link, k.foreign_key, k.only_when
    from guestpass.keys_of(p_source) k
    where k.columns <@ v_columns and case
      when k.parent = 'auth.users'::regclass and k.parent_columns = '{id}' then guestpass.user_column(p_table) is not null
      else k.parent = p_table
    end;
end $$;

-- Whether rows of the table can belong to one tablo, and not only to the tablo's whole tenant.
create function guestpass.has_own_rows(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.tablo_table() = any (guestpass.with_ancestors(p_table));
end $$;

create function guestpass.with_ancestors(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation) as (
      select p_table union select k.parent from family f join guestpass.shared_keys k on k.relation = f.relation
    )
    select relation from family
  );
end $$;

create function guestpass.with_descendants(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation) as (
      select p_table union select k.relation from family f join guestpass.shared_keys k on k.parent = f.relation
    )
    select relation from family
  );
end $$;

-- Whether the key's parent column is a user's id: that of auth.users, or one that stands for it.
create function guestpass.leads_to_user_id(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_key.parent = 'auth.users'::regclass and p_key.parent_columns = '{id}')
    or p_key.parent_columns = array[guestpass.user_column(p_key.parent)]
    or exists (
      select from guestpass.keys_of(p_key.parent) k where k.columns = p_key.parent_columns and k.parent = 'auth.users'::regclass
    );
end $$;

-- The table's primary key, if that is a key to auth.users.
create function guestpass.user_primary_key(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k.columns[1] from guestpass.keys_of(p_table) k
    where k.parent = 'auth.users'::regclass and k.only_when is null and k.columns = guestpass.primary_key_columns(p_table)
    limit 1
  );
end $$;

create function guestpass.is_required_key(p_key guestpass.key) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_key.only_when is null
    and coalesce((select bool_and(attnotnull) from pg_attribute where attrelid = p_key.relation and attname = any (p_key.columns::name[])), false);
end $$;
