-- Choosing the keys by which a table's rows belong to a tablo.

-- Keys to the table of tablos, to a table whose rows are shared, or to a referenced table that is not one
-- of people. A key to the table itself, or to one that hangs on it, leads nowhere.
create function guestpass.candidate_keys(p_table regclass) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
begin
  return query
    select k.* from guestpass.keys_of(p_table) k
    where guestpass.sharing_kind(k.parent) in ('rows', 'referenced') and guestpass.user_column(k.parent) is null
      and k.parent <> all (guestpass.with_descendants(p_table));
end $$;

-- Without via, a key to the tenant is never chosen, as it shows more than one tablo's rows.
create function guestpass.choose_keys(p_table regclass, p_via text) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_own constant guestpass.key[] := array(select k from guestpass.candidate_keys(p_table) k where guestpass.has_own_rows(k.parent));
  v_count constant integer := (select count(distinct (k.columns, k.foreign_key)) from unnest(v_own) k);
begin
  if p_via is not null then
    return query
      select distinct k.* from unnest(case
        when exists (select from guestpass.keys_of(p_table) whole where p_via = any (whole.columns || whole.foreign_key)) then array[p_via]
        else guestpass.comma_list('via', p_via)
      end) item, guestpass.named_keys(p_table, item) k;
  -- Sharing another table since may have added a key to choose from. The same call still means the same.
  elsif v_count <> 1 and exists (select from guestpass.tablo_keys(p_table)) and guestpass.has_usable_keys(p_table) then
    return query select * from guestpass.tablo_keys(p_table);
  elsif v_count = 1 then
    return query select * from unnest(v_own);
  elsif v_count = 0 then
    perform guestpass.refuse_keyless_table(p_table);
  else
    raise '% has more than one way to the tablo: %. Name one, or several if a row may hang on any of them: select guestpass.share(%, via => %);',
      p_table, guestpass.describe_keys(v_own), quote_literal(p_table),
      (select quote_literal(string_agg(distinct k.columns[1], ', ')) from unnest(v_own) k);
  end if;
end $$;

-- All links on that column, or else the foreign key of that name or column. A key of just that column wins
-- over wider ones that include it.
create function guestpass.named_keys(p_table regclass, p_name text) returns setof guestpass.key
language plpgsql stable set search_path = '' as $$
declare
  v_all constant guestpass.key[] := array(select k from guestpass.candidate_keys(p_table) k);
  v_named constant guestpass.key[] := array(
    select k from unnest(v_all) k where p_name = any (k.columns || k.foreign_key) or p_name = quote_ident(k.columns[1])
    order by k.is_link desc, cardinality(k.columns) fetch first row with ties
  );
  v_other constant guestpass.key := (select k from guestpass.keys_of(p_table) k where p_name = any (k.columns || k.foreign_key) limit 1);
begin
  if cardinality(v_named) = 1 or (v_named[1]).is_link then
    return query select * from unnest(v_named);
  elsif v_named = '{}' and (v_other.parent = 'auth.users'::regclass or guestpass.user_column(v_other.parent) is not null) then
    raise 'via => % leads to a person, whose rows may be in any tablo. Name a key that leads to the tablo, or run: select guestpass.share_empty(%);',
      quote_literal(p_name), quote_literal(p_table);
  elsif v_named = '{}' and v_other.parent <> p_table and guestpass.sharing_kind(v_other.parent) is null then
    raise 'via => % leads to %, which is not shared. Share that first: select guestpass.share(%); or, if it is the tablo''s tenant: select guestpass.share_referenced(%, columns => %);',
      quote_literal(p_name), v_other.parent, quote_literal(v_other.parent), quote_literal(v_other.parent), quote_literal(v_other.parent_columns);
  else
    raise 'via => % does not name one way from % to the tablo. Give a column, or else the key, of one of these: %. Where the schema lacks the key, first run: select guestpass.link(%, %, ''<parent>'');',
      quote_literal(p_name), p_table, coalesce(guestpass.describe_keys(v_all), 'none'), quote_literal(p_table), quote_literal(p_name);
  end if;
end $$;

create function guestpass.describe_keys(p_keys guestpass.key[]) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select string_agg(
      format('%s (to %s, by %s)', guestpass.quoted_list(k.columns), k.parent, coalesce('the key ' || quote_ident(k.foreign_key), 'a link')), '; '
    )
    from unnest(p_keys) k
  );
end $$;

create function guestpass.refuse_keyless_table(p_table regclass) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_tenant constant guestpass.key := (select k from guestpass.candidate_keys(p_table) k limit 1);
  v_between constant regclass[] := array(
    with recursive below (relation) as (
      select guestpass.tablo_table()::oid
      union
      select k.relation from below b join (
        select conrelid, confrelid from pg_constraint union all select relation, parent from guestpass.links
      ) k (relation, parent) on k.parent = b.relation where k.relation <> p_table
    )
    select distinct k.parent from guestpass.keys_of(p_table) k join below b on b.relation = k.parent
    where guestpass.sharing_kind(k.parent) is null
  );
begin
  if v_between <> '{}' then
    raise '% reaches the tablo only through %, which is not shared. Share that first: select guestpass.share(%);',
      p_table, array_to_string(v_between, ' or '), quote_literal(v_between[1]);
  elsif v_tenant.parent is not null then
    raise '% reaches the tablo only through %, so a client would read the whole tenant''s rows. If they should, run: select guestpass.share(%, via => %); If not: select guestpass.share_empty(%);',
      p_table, v_tenant.parent, quote_literal(p_table), quote_literal(v_tenant.columns[1]), quote_literal(p_table);
  end if;
  raise using message = format(
    '%1$s has no foreign key to %2$s or to a shared table, so its rows belong to no tablo. '
    'If a column holds such a key, run first: select guestpass.link(%1$L, ''<column>'', ''<parent>''); '
    'For the rows that shared rows point to: select guestpass.share_referenced(%1$L, columns => %3$L); '
    'For each client''s own rows: select guestpass.share_own(%1$L); '
    'For a list that every client may read: select guestpass.share_lookup(%1$L); '
    'For no rows: select guestpass.share_empty(%1$L); Or show what clients need through share_function.',
    p_table, guestpass.tablo_table(), coalesce(guestpass.primary_key_columns(p_table), '{<column>}')
  );
end $$;

-- False once the host has dropped a column of a recorded key, or its parent.
create function guestpass.has_usable_keys(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_table = guestpass.tablo_table() or coalesce((
    select bool_and(k.columns <@ guestpass.column_names(p_table) and k.parent_columns <@ guestpass.column_names(k.parent))
    from guestpass.tablo_keys(p_table) k
  ), false);
end $$;

-- A table that hangs on a linked column hangs on each of that column's links, also on one that was
-- declared later or whose parent was shared later. Gives the tables that gained a key.
create function guestpass.add_later_links() returns regclass[]
language plpgsql set search_path = '' as $$
declare
  v_key guestpass.key;
  v_tables regclass[] := '{}'::regclass[];
begin
  for v_key in
    select k.* from (
      select distinct l.relation, c.columns from guestpass.links l
      join guestpass.shared_keys c on (c.relation, c.columns, c.is_link) = (l.relation, array[l.column_name], true)
      where not exists (select from guestpass.shared_keys has where (has.relation, has.columns, has.parent) = (l.relation, c.columns, l.parent))
    ) linked, guestpass.keys_of(linked.relation) k
    where k.is_link and k.columns = linked.columns
    order by k.relation::text, k.parent::text
  loop
    insert into guestpass.shared_keys
    select v_key.relation, v_key.columns, v_key.parent, v_key.parent_columns, true
    where guestpass.has_own_rows(v_key.parent) and v_key.parent <> all (guestpass.with_descendants(v_key.relation))
    except select relation, columns, parent, parent_columns, is_link from guestpass.shared_keys;
    v_tables := v_tables || case when found then array[v_key.relation] end;
  end loop;
  return v_tables;
end $$;

-- A pointer's index is best followed by the row's key to the tablo, which a policy asks next.
create function guestpass.warn_of_missing_indexes(p_keys guestpass.key[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_key record;
begin
  for v_key in
    select distinct k.relation, k.columns || array(
      select distinct name from guestpass.tablo_keys(k.relation) up, unnest(up.columns) name
      where name <> all (k.columns) and not exists (select from guestpass.tablo_keys(k.relation) same where same.columns = k.columns)
    ) as columns
    from unnest(p_keys) k where not exists (
      select from pg_index i
      where i.indrelid = k.relation and i.indisvalid and i.indpred is null
        and guestpass.column_names(k.relation, array[i.indkey[0]]) && k.columns
    )
  loop
    raise warning 'Without an index, a client''s read may scan all of %. Run: create index on % (%);',
      v_key.relation, v_key.relation, guestpass.quoted_list(v_key.columns);
  end loop;
end $$;
