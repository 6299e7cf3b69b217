-- How a table hangs on the tablo: by one foreign key, to the table of tablos or to a shared table.

-- The table first, and each shared table after the one that it hangs on.
create function guestpass.with_descendants(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    with recursive family (relation, depth) as (
      select p_table, 0
      union all
      select s.relation, f.depth + 1 from family f join guestpass.shared_relations s on s.parent = f.relation
    )
    select relation from family order by depth, relation::text
  );
end $$;

-- A key to the table itself, or to one that hangs on it, leads nowhere. A key declared twice is one way.
create function guestpass.ways(p_table regclass) returns setof pg_constraint
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct on (k.conkey, k.confrelid, k.confkey) k.* from pg_constraint k
    where k.conrelid = p_table and k.contype = 'f' and k.confrelid <> all (guestpass.with_descendants(p_table)::oid[])
      and (k.confrelid = guestpass.tablo_table() or k.confrelid in (select s.relation from guestpass.shared_relations s))
    order by k.conkey, k.confrelid, k.confkey, k.conname;
end $$;

-- The way that a shared table was given. All null once that foreign key is gone.
create function guestpass.noted_way(p_table regclass) returns pg_constraint
language plpgsql stable set search_path = '' as $$
begin
  return (
    select k from guestpass.shared_relations s
    join pg_constraint k on k.conrelid = s.relation and k.confrelid = s.parent and k.conname = s.foreign_key
    where s.relation = p_table
  );
end $$;

create function guestpass.choose_way(p_table regclass, p_via text) returns pg_constraint
language plpgsql stable set search_path = '' as $$
declare
  v_all constant pg_constraint[] := array(select k from guestpass.ways(p_table) k);
  v_choices constant text := (
    select string_agg(format('%s (to %s, by the key %I)', guestpass.quoted_list(guestpass.column_names(p_table, k.conkey)), k.confrelid::regclass, k.conname), '; ')
    from unnest(v_all) k
  );
  -- A key of just that column wins over wider ones that include it.
  v_named constant pg_constraint[] := array(
    select k from unnest(v_all) k
    where p_via = k.conname or p_via = any (guestpass.column_names(p_table, k.conkey))
    order by cardinality(k.conkey) fetch first row with ties
  );
begin
  if cardinality(v_all) = 0 then
    perform guestpass.refuse_no_way(p_table);
  elsif p_via is not null and cardinality(v_named) = 1 then
    return v_named[1];
  elsif p_via is not null then
    raise 'via => % does not name one way from % to the tablo. Give a column, or else the key, of one of these: %', quote_literal(p_via), p_table, v_choices;
  elsif cardinality(v_all) = 1 then
    return v_all[1];
  -- Sharing another table since may have opened a second way. The same call still means the same.
  elsif (guestpass.noted_way(p_table)).oid is not null then
    return guestpass.noted_way(p_table);
  end if;
  raise '% has more than one way to the tablo. Choose one with via => ''<column>'': %', p_table, v_choices;
end $$;

create function guestpass.refuse_no_way(p_table regclass) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_between constant text := (
    with recursive below (relation) as (
      select guestpass.tablo_table()::oid
      union
      select k.conrelid from below b join pg_constraint k on k.confrelid = b.relation where k.conrelid <> p_table
    )
    select string_agg(distinct k.confrelid::regclass::text, ' or ')
    from pg_constraint k join below b on b.relation = k.confrelid where k.conrelid = p_table
  );
begin
  if v_between is not null then
    raise '% reaches the tablo only through %, which is not shared. Share that first.', p_table, v_between;
  end if;
  raise '% has no foreign key to % or to a shared table, so its rows belong to no tablo. Add one, or show what clients need through share_function.',
    p_table, guestpass.tablo_table();
end $$;

create function guestpass.warn_of_missing_index(p_way pg_constraint) returns void
language plpgsql stable set search_path = '' as $$
begin
  if p_way.oid is not null and not exists (
    select from pg_index i
    where i.indrelid = p_way.conrelid and i.indisvalid and i.indpred is null and i.indkey[0] = any (p_way.conkey)
  ) then
    raise warning 'Without an index, a client''s read scans all of %. Run: create index on % (%);',
      p_way.conrelid::regclass, p_way.conrelid::regclass, guestpass.quoted_list(guestpass.column_names(p_way.conrelid, p_way.conkey));
  end if;
end $$;
