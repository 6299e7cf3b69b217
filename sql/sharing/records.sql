-- Reading the records of what is shared, and keeping them in step with the host's migrations.

-- 'rows', 'referenced', 'lookup' or 'empty', or null if it is not shared. Tables hang on the table of
-- tablos whether or not that is shared.
create function guestpass.sharing_kind(p_relation regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    (select kind from guestpass.shared_relations where relation = p_relation), case when p_relation = guestpass.tablo_table() then 'rows' end
  );
end $$;

-- Null if it is not shared.
create function guestpass.shared_columns(p_relation regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return (
    select case when columns = '{*}' then guestpass.column_names(relation) else guestpass.surviving_columns(relation, columns) end
    from guestpass.shared_relations where relation = p_relation
  );
end $$;

-- The column that holds a user's id, if this is a referenced table of people.
create function guestpass.user_column(p_table regclass) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select coalesce(guestpass.current_name(p_table, s.user_column), s.user_column, guestpass.user_primary_key(p_table))
    from guestpass.shared_relations s where s.relation = p_table and s.kind = 'referenced'
  );
end $$;

-- What a column that the records name is called now, or null if it was dropped.
create function guestpass.current_name(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_number constant integer := (
    select array_position(s.names, p_name) from guestpass.column_snapshots s
    where s.relation = p_table and s.relation_oid = p_table::oid and not exists (
      select from unnest(s.names) with ordinality noted (name, number)
      left join pg_attribute a on a.attrelid = p_table and a.attnum = noted.number
      where a.attnum is null or (noted.name is null and not a.attisdropped)
    )
  );
begin
  return (
    select attname from pg_attribute
    where attrelid = p_table and attnum > 0 and not attisdropped and coalesce(attnum = v_number, attname = p_name)
  );
end $$;

-- For a list of granted columns, in which a new column must not take a dropped one's place.
create function guestpass.surviving_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array_remove(array(select guestpass.current_name(p_table, name) from unnest(p_names) name), null);
end $$;

-- For the columns of a key or a rule, where a dropped one keeps its name, so that the rule fails without it.
create function guestpass.renamed_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(select coalesce(guestpass.current_name(p_table, name), name) from unnest(p_names) name);
end $$;

-- Each call that changes the records begins with this, and ends with write_sharing.
create function guestpass.follow_schema_changes() returns void
language plpgsql set search_path = '' as $$
begin
  lock table guestpass.written_policies in exclusive mode;
  delete from guestpass.shared_relations where guestpass.alias(relation) is null;
  delete from guestpass.written_policies where guestpass.alias(relation) is null;
  delete from guestpass.links where guestpass.current_name(relation, column_name) is null or guestpass.alias(parent) is null;
  delete from guestpass.shared_buckets where listed_in is not null and guestpass.alias(listed_in) is null;

  update guestpass.shared_relations set
    columns = case when columns = '{*}' then columns else guestpass.surviving_columns(relation, columns) end,
    user_column = (guestpass.renamed_columns(relation, array[user_column]))[1]
  where true;
  update guestpass.shared_keys
  set columns = guestpass.renamed_columns(relation, columns), parent_columns = guestpass.renamed_columns(parent, parent_columns)
  where true;
  update guestpass.links set column_name = guestpass.current_name(relation, column_name) where true;
  update guestpass.allowed_writes
  set columns = guestpass.surviving_columns(relation, columns), author = (guestpass.renamed_columns(relation, array[author]))[1]
  where true;
  update guestpass.shared_buckets set path_column = (guestpass.renamed_columns(listed_in, array[path_column]))[1] where true;
  delete from guestpass.column_snapshots where true;
end $$;

create function guestpass.take_column_snapshots() returns void
language plpgsql set search_path = '' as $$
begin
  insert into guestpass.column_snapshots
  select attrelid, attrelid, array_agg(case when not attisdropped then attname::text end order by attnum)
  from pg_attribute
  where attnum > 0 and attrelid in (
    select relation from guestpass.shared_relations union select relation from guestpass.links union select guestpass.tablo_table()
  )
  group by attrelid;
end $$;

create function guestpass.require_columns(p_table regclass, p_names text[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_unknown constant text[] := array(
    select name from unnest(p_names) name where (name = any (guestpass.column_names(p_table))) is not true
  );
begin
  if v_unknown <> '{}' then
    raise '% has no column %. Choose from: %', p_table, array_to_string(v_unknown, ', ', 'null'),
      array_to_string(guestpass.column_names(p_table), ', ');
  end if;
end $$;

-- An argument such as 'task_id, subtask_id'. Null stays null.
create function guestpass.comma_list(p_argument text, p_text text) returns text[]
language plpgsql immutable set search_path = '' as $$
declare
  v_items constant text[] := regexp_split_to_array(btrim(p_text), '\s*,\s*');
begin
  if '' = any (v_items) then
    raise '% => % has an empty name. Write it as ''one'' or ''one, another'', or leave it out.', p_argument, quote_literal(p_text);
  end if;
  return v_items;
end $$;
