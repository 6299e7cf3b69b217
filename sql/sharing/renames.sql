-- What the columns that the records name are called now. Each sharing call notes the columns of the tables that it concerns.

-- The new name of each noted column that was renamed, and null for each that was dropped.
create function guestpass.column_renames(p_table regclass) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_noted constant guestpass.column_snapshots := (select s from guestpass.column_snapshots s where s.relation = p_table);
  v_now constant text[] := array(
    select case when not attisdropped then attname::text end from pg_attribute where attrelid = p_table and attnum > 0 order by attnum
  );
begin
  if v_noted.relation is null or (v_noted.relation_oid = p_table::oid and v_noted.names = v_now) then
    return '{}'::jsonb;
  elsif v_noted.relation_oid = p_table::oid and cardinality(v_now) >= cardinality(v_noted.names)
    and not exists (select from unnest(v_noted.names, v_now[:cardinality(v_noted.names)]) each (noted, now) where noted is null and now is not null)
  then
    return coalesce((select jsonb_object_agg(noted, now) from unnest(v_noted.names, v_now) each (noted, now) where noted is not null), '{}');
  elsif v_noted.marks is null then
    return '{}'::jsonb;
  end if;
  return guestpass.renames_by_order(
    array_remove(v_noted.names, null), array_remove(v_noted.marks, null), array_remove(v_now, null), array_remove(guestpass.column_marks(p_table), null)
  );
end $$;

-- A restore numbers the columns anew. It keeps their order and their marks, and a column that was added comes last.
-- So each noted column is either the next of today's, or was dropped.
create function guestpass.renames_by_order(p_noted text[], p_noted_marks text[], p_now text[], p_marks text[]) returns jsonb
language plpgsql immutable set search_path = '' as $$
declare
  v_next integer := 1;
  v_renames jsonb := '{}'::jsonb;
  v_is_granted boolean;
  v_now text;
begin
  for v_place in 1..cardinality(p_noted) loop
    v_is_granted := starts_with(p_noted_marks[v_place], 'granted');
    v_now := null;
    if p_noted[v_place] = p_now[v_next] then
      -- Without its grants, it is a new column of the same name.
      v_now := case when not v_is_granted or starts_with(p_marks[v_next], 'granted') then p_now[v_next] end;
      v_next := v_next + 1;
    elsif p_noted_marks[v_place] = p_marks[v_next] and (
      p_noted_marks[array_position(p_noted, p_now[v_next], v_place)] is distinct from p_marks[v_next]
      -- The two have swapped names.
      or (v_is_granted and p_marks[array_position(p_now, p_noted[v_place], v_next)] = p_marks[v_next])
    ) then
      v_now := p_now[v_next];
      v_next := v_next + 1;
    end if;
    v_renames := v_renames || jsonb_build_object(p_noted[v_place], v_now);
  end loop;
  return v_renames;
end $$;

-- By number, each column's grants to clients, or else its type and the keys that it is in. Null for a dropped column.
create function guestpass.column_marks(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select case when not a.attisdropped then coalesce(
      'granted ' || (select string_agg(g.privilege_type, ' ' order by g.privilege_type) from aclexplode(a.attacl) g where g.grantee = to_regrole('guestpass_client')),
      concat(a.atttypid::regtype, ' ', (
        select string_agg(distinct k.contype::text, '') from pg_constraint k where k.conrelid = p_table and k.contype in ('p', 'f') and a.attnum = any (k.conkey)
      ))
    ) end
    from pg_attribute a where a.attrelid = p_table and a.attnum > 0 order by a.attnum
  );
end $$;

-- Null if it was dropped.
create function guestpass.current_name(p_table regclass, p_name text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.surviving_columns(p_table, array[p_name]))[1];
end $$;

-- For a list of granted columns, in which a new column must not take a dropped one's place.
create function guestpass.surviving_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_renames constant jsonb := guestpass.column_renames(p_table);
  v_columns constant text[] := guestpass.column_names(p_table);
begin
  if v_renames = '{}' and p_names <@ v_columns then
    return p_names;
  end if;
  return array(
    select now from unnest(p_names) name, lateral (select case when v_renames ? name then v_renames ->> name else name end) renamed (now)
    where now = any (v_columns)
  );
end $$;

-- For the columns of a key or a rule, where a dropped one keeps its name, so that the rule fails without it.
create function guestpass.renamed_columns(p_table regclass, p_names text[]) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_renames constant jsonb := guestpass.column_renames(p_table);
begin
  if v_renames = '{}' then
    return p_names;
  end if;
  return array(select coalesce(v_renames ->> name, name) from unnest(p_names) name);
end $$;
