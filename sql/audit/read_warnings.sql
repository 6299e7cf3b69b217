-- Where a guest's read would fail, differ from a member's, or show more than the host may think.

create function guestpass.read_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.pointer_warnings();
  return query
    select s.relation::text,
      format('Every client reads all of its rows, although %s may say whose each one is.', guestpass.quoted_list(guestpass.owner_like_columns(s.relation))),
      format('select guestpass.share_referenced(%L, columns => %L);', s.relation, guestpass.shared_columns(s.relation))
    from guestpass.shared_relations s where s.kind = 'lookup' and s.only_when is null and guestpass.owner_like_columns(s.relation) <> '{}'
    order by 1;
  return query
    select s.relation::text, 'Your policies show a member only their own rows of it, and a client reads everyone''s in the tablo.',
      format('select guestpass.share_empty(%L);', s.relation)
    from guestpass.shared_relations s where s.kind = 'rows' and guestpass.is_personal(s.relation)
    order by 1;
  return query
    select s.relation::text, 'Your sign-up triggers pass over clients, so they have no row here, and a key to it fails for them. Make one in guestpass_host.on_client_created.', null
    from guestpass.shared_relations s
    where guestpass.user_column(s.relation) is not null and guestpass.lacks_client_hook()
    order by 1;
  return query
    select s.relation::text, 'No shared column points to it, so clients read none of its rows. Share the key''s column, or declare the key with link.', null
    from guestpass.shared_relations s
    where s.kind = 'referenced' and guestpass.user_column(s.relation) is null and not exists (select from guestpass.pointers_to(s.relation))
    order by 1;
  return query
    select s.relation::text, format(
      'A client''s select=* is refused, as is any query that names one of these shut columns: %s. Name the columns in the query, or share them: columns => ''{*}'' shares all.',
      guestpass.quoted_list(shut.columns)
    ), null
    from guestpass.shared_relations s, lateral (
      select array(select name from unnest(guestpass.column_names(s.relation)) name where name <> all (guestpass.shared_columns(s.relation)))
    ) shut (columns)
    where shut.columns <> '{}' order by 1;
  return query
    select each::text, format(
      'It is published to Realtime and shared without its primary key (%s), so a client who subscribes gets an event without values for every change, in any tablo. Share the key.',
      guestpass.quoted_list(guestpass.primary_key_columns(each))
    ), null
    from guestpass.published_tables() each where not guestpass.primary_key_columns(each) <@ guestpass.shared_columns(each)
    order by 1;
  return query
    select each::text, format('Your restrictive policy %I has no `to` clause, so it may hide shared rows from clients, or refuse their writes.', p.polname),
      format('alter policy %I on %s to anon, authenticated;', p.polname, each)
    from guestpass.shared_tables() each join pg_policy p on p.polrelid = each where not p.polpermissive and p.polroles = '{0}'
    order by 1, 2;
end $$;

create function guestpass.lacks_client_hook() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.on_client_created') is null and guestpass.has_init_adapter();
end $$;

-- Members read only their own rows of it, although they share tablos.
create function guestpass.is_personal(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.shows_only_own_rows(p_table) and not guestpass.shows_only_own_rows(guestpass.tablo_table());
end $$;

create function guestpass.shows_only_own_rows(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select bool_and(guestpass.only_compares_with_uid(p)) from pg_policy p
    where p.polrelid = p_table and p.polpermissive and p.polcmd in ('r', '*') and p.polroles && array[0, 'authenticated'::regrole::oid]
  ), false);
end $$;

-- Columns that may say which tenant or user a row belongs to: keys, but for those to a look-up, and what looks like one.
create function guestpass.owner_like_columns(p_table regclass) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select name from unnest(guestpass.column_names(p_table)) name
    where exists (
        select from guestpass.keys_of(p_table) k
        where name = any (k.columns) and k.parent <> p_table and guestpass.sharing_kind(k.parent) is distinct from 'lookup'
      )
      or name = any (guestpass.unchecked_key_columns(p_table))
      or name ~* '^(owner|tenant|org|organi[sz]ation|workspace|team|account|company|user|author|creator)(_?id)?$'
      or ((guestpass.column_type(p_table, name)).oid = 'uuid'::regtype and array[name] is distinct from guestpass.primary_key_columns(p_table)
        and not exists (select from guestpass.keys_of(p_table) k where name = any (k.columns)))
  );
end $$;
