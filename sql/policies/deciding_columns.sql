-- The columns that decide whose rows or files a guest sees, although they are no keys: those that the host's
-- expressions look up, and those of a bucket's path.

-- The columns of other tables that this table's expressions read. Left out are the conditions of writes, and the only_when of
-- rows that hang on the tablo or are the guest's own, which chooses among those rows alone. A function is taken to read each column that its text names.
create function guestpass.columns_read_by(p_table regclass) returns table (relation regclass, name text)
language plpgsql stable set search_path = '' as $$
declare
  v_holders constant oid[] := array(
    select e.holder from guestpass.expressions e
    where e.relation = p_table and (guestpass.sharing_kind(p_table) is distinct from 'rows' or e.source is distinct from guestpass.only_when_source(p_table))
      and e.source in (select h.source from guestpass.host_expressions() h where (h.relation, h.purpose) = (p_table, 'reads'))
  );
begin
  if v_holders = '{}' then
    return;
  end if;
  return query
    with recursive used (catalog, oid, number) as (
      select 'pg_class'::regclass, unnest(v_holders), 0
      union
      select d.refclassid, d.refobjid, d.refobjsubid from used u
      join pg_rewrite r on u.catalog = 'pg_class'::regclass and r.ev_class = u.oid
      join pg_depend d on (d.classid, d.objid) = ('pg_rewrite'::regclass, r.oid)
    )
    select a.attrelid::regclass, a.attname::text collate "default"
    from used u join pg_attribute a on (u.catalog, u.oid, u.number) = ('pg_class'::regclass, a.attrelid, a.attnum) where a.attrelid <> p_table
    union
    select a.attrelid, a.attname::text collate "default"
    from guestpass.functions_called_by(array(select u.oid from used u where u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.oid))) each,
      guestpass.relations_named_by(each) named join pg_attribute a on a.attrelid = named and a.attnum > 0 and not a.attisdropped
    where pg_get_functiondef(each) ~* ('(?<!\w)' || guestpass.as_pattern(a.attname) || '(?!\w)');
end $$;

-- Those of the rule's table that no other check covers. A flag, a date or a value from a fixed list can show or hide
-- a row, and cannot name another's. On the tablo's own row, each column that is read counts.
create function guestpass.deciding_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_read constant text[] := array(
    select distinct c.name from (select distinct e.relation from guestpass.expressions e) each, guestpass.columns_read_by(each.relation) c
    where c.relation = v_table order by 1
  );
begin
  if v_table = guestpass.tablo_table() then
    return array(
      select unnest(v_read)
      -- The tenant's own column has its check.
      union select unnest(array_remove(guestpass.path_columns(b.path), (guestpass.tenancy()).path[1])) from guestpass.current_buckets() b
      except select unnest(guestpass.primary_key_columns(v_table)) order by 1
    );
  end if;
  return array(
    select name from unnest(v_read) name
    where name is distinct from p_rule.author and (guestpass.column_type(v_table, name)).typcategory not in ('B', 'D', 'E')
      and not exists (select from guestpass.keys_of(v_table) k where name = any (k.columns))
      and name <> all (guestpass.tenant_columns(guestpass.tenancy(), v_table))
      and (name = any (p_rule.columns) or name <> all (coalesce(guestpass.primary_key_columns(v_table), '{}')))
  );
end $$;

-- Such a column may be null or, where a bucket looks it up, name the guest's own upload. The tablo's own never change.
create function guestpass.deciding_checks(p_rule guestpass.allowed_writes) returns setof guestpass.value_check
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
begin
  return query
    select array[name], case when v_table = guestpass.tablo_table() then 'false' else guestpass.sql_any_of(
      guestpass.sql_is_unset(v_table, array[name]),
      case when exists (select from guestpass.columns_read_by(to_regclass('storage.objects')) c where (c.relation, c.name) = (v_table, each.name)) then
        guestpass.sql_names_own_upload(v_table, name, array(select b.name from guestpass.shared_buckets b order by 1))
      else 'false' end
    ) end
    from unnest(guestpass.deciding_columns(p_rule)) each (name);
end $$;

create function guestpass.deciding_column_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.relation::text, format(
      'A sharing call looks up its column %I, which so decides whose rows or files a client sees. Their write is refused unless that is null or names their own upload.', name
    ), null
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) r, unnest(guestpass.deciding_columns(r)) name
    where name = any (r.columns) order by 1, 2;
end $$;
