-- Where a guest's read would fail, differ from a member's, or show more than the host may think.

create function guestpass.read_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text,
      format(
        'Every client reads all of its rows%s, although %s may say whose each one is.',
        case when s.only_when is not null then ' that only_when lets through' end, guestpass.quoted_list(owner.columns)
      ),
      format('select guestpass.share_referenced(%L, columns => %L%s);', s.relation, guestpass.shared_columns(s.relation), ', only_when => ' || quote_literal(s.only_when)),
      'Look-ups that every client reads, although a column may say whose each row is', guestpass.quoted_list(owner.columns)
    from (select * from guestpass.shared_relations where kind = 'lookup') s, guestpass.owner_like_columns(s.relation) owner (columns)
    where owner.columns <> '{}' and not guestpass.was_refused(p_outcomes, s.relation, 'owner')
    order by 1;
  return query
    select s.relation::text, 'Your policies show a member only their own rows of it, and a client reads everyone''s in the tablo.',
      format('select guestpass.share_empty(%L);', s.relation), null, null
    from guestpass.shared_relations s where s.kind = 'rows' and guestpass.is_personal(s.relation)
    order by 1;
  return query
    select s.relation::text, 'It looks like a table of roles, and clients read none of its rows. A page that waits for their role never opens.', o.call, null, null
    from guestpass.shared_relations s, lateral (
      select (guestpass.own_rows_suggestion(s.relation, jsonb_build_object(s.relation::oid, guestpass.select_branches(s.relation, '{}')))).call
      where s.kind = 'empty' and guestpass.has_word(btrim(guestpass.alias(s.relation), '"'), 'role')
    ) o
    where o.call is not null order by 1;
  return query
    select each::text, format('Your restrictive policy %I has no `to` clause, so it may hide shared rows from clients, or refuse their writes.', p.polname),
      format('alter policy %I on %s to anon, authenticated;', p.polname, each),
      'Restrictive policies with no `to` clause, which may hide shared rows from clients or refuse their writes', quote_ident(p.polname)
    from guestpass.shared_tables() each join pg_policy p on p.polrelid = each where not p.polpermissive and p.polroles = '{0}'
    order by 1, 2;
  return query
    select s.relation::text,
      'Your sign-up triggers pass over clients, so they have no row here, and a key to it fails for them. Make one in guestpass_host.on_client_created.', null, null, null
    from guestpass.shared_relations s where guestpass.lacks_clients(s.relation, guestpass.user_column(s.relation))
    order by 1;
  return query
    select s.relation::text, 'No shared column points to it, so clients read none of its rows. Share the key''s column, or declare the key with link.', null, null, null
    from guestpass.shared_relations s
    where s.kind = 'referenced' and guestpass.user_column(s.relation) is null and not exists (select from guestpass.pointers_to(s.relation))
    order by 1;
  return query
    select each::text, format(
      'It is published to Realtime and shared without its primary key (%s), so a client who subscribes gets an event without values for every change, in any tablo. Share the key.',
      guestpass.quoted_list(guestpass.primary_key_columns(each))
    ), null, null, null
    from guestpass.published_tables() each where not guestpass.primary_key_columns(each) <@ guestpass.shared_columns(each)
    order by 1;
  return query
    select s.relation::text, format(
      'A client''s select=* is refused, as is any query that names one of these shut columns: %s. Name the columns in the query, or share them: columns => ''{*}'' shares all.',
      guestpass.quoted_list(shut.columns)
    ), null, 'Tables with shut columns, where a client''s select=* is refused and a query must name its columns', null
    from guestpass.shared_relations s, guestpass.shared_columns(s.relation) shared, lateral (
      select array(select name from unnest(guestpass.column_names(s.relation)) name where name <> all (shared))
    ) shut (columns)
    where shut.columns <> '{}' order by 1;
end $$;

-- A look-up's only_when, on rows that say whose they are.
create function guestpass.lookup_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'condition', 'owner', s.relation, '{"role": "service_role"}'::json,
      guestpass.sql_refuses(s.relation, own.condition, name, guestpass.possible_values(s.relation, name), '{null}')
    from (select * from guestpass.shared_relations where kind = 'lookup') s, guestpass.printed_expression(s.relation, s.only_when) own (condition),
      unnest(guestpass.owner_like_columns(s.relation)) name
    where strpos(own.condition, quote_ident(name)) > 0;
end $$;

create function guestpass.lacks_client_hook() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return to_regproc('guestpass_host.on_client_created') is null and to_regproc('guestpass_host.on_access_granted') is null and guestpass.has_init_adapter();
end $$;

-- Whether nothing makes a client's row in this table of people, or the newest client who has a tablo has none all the same.
create function guestpass.lacks_clients(p_table regclass, p_user_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_lacks boolean;
begin
  if p_user_column is null or not guestpass.has_init_adapter() then
    return false;
  elsif guestpass.lacks_client_hook() then
    return true;
  end if;
  execute format('select $1 is not null and not exists (select from %s where %I::text = $1::text)', p_table, p_user_column) into v_lacks
  using (
    select u.id from guestpass.clients c join auth.users u on u.id = c.user_id
    where u.role = 'guestpass_client' and exists (select from guestpass.access a where a.user_id = u.id) order by u.created_at desc limit 1
  );
  return v_lacks;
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
