-- What a guest's write leaves open, sets off, or cannot do.

create function guestpass.write_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes;
begin
  return query select f.*, null, null from guestpass.by_hand_warnings() f;
  for v_rule in select r.* from guestpass.allowed_writes w, guestpass.write_rule(w.relation) r where guestpass.alias(w.relation) is not null order by w.relation::text loop
    return query select v_rule.relation::text, w.* from guestpass.rule_warnings(v_rule) w;
  end loop;
  return query
    select k.confrelid::regclass::text, format(
      'A client''s delete also deletes or changes the rows of %s that point to theirs, whoever wrote them.', string_agg(distinct k.conrelid::regclass::text, ', ')
    ) || ' That is your foreign key''s cascade.', null,
      'Tables where a client''s delete cascades to rows that others wrote', string_agg(distinct k.conrelid::regclass::text, ', ')
    from pg_constraint k
    where k.contype = 'f' and k.confdeltype in ('c', 'n', 'd') and k.confrelid in (select relation from guestpass.shared_relations)
      and has_table_privilege('guestpass_client', k.confrelid, 'delete')
    group by k.confrelid order by 1;
end $$;

create function guestpass.by_hand_warnings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.relation::text,
      format('Clients may %s by a grant of yours. ', array_to_string(w.commands, ', ')) || case
        when w.relation = to_regclass('storage.objects') then 'It covers every shared bucket, and anyone''s files in their tablos.'
        else 'That keeps them to rows that they can see, and no more: unless your own restrictive policy says otherwise, they can write in another''s name, '
          'change or delete others'' rows, and set a key to any row, in any tenant. allow_writes checks those. Add role if your policy asks for one.'
      end,
      case
        when w.relation = to_regclass('storage.objects') then 'revoke insert, update, delete on storage.objects from guestpass_client; ' || (
          select string_agg(format('select guestpass.allow_uploads(%L);', name), ' ' order by name) from guestpass.shared_buckets
        )
        when guestpass.has_own_rows(w.relation) then guestpass.sql_allow_writes_call(guestpass.rule_in_place_of(w.relation, w.commands, w.columns))
      end
    from guestpass.writes_by_hand() w;
end $$;

-- The nearest rule that allow_writes would accept, together with the one that the table has.
create function guestpass.rule_in_place_of(p_table regclass, p_commands text[], p_columns text[]) returns guestpass.allowed_writes
language plpgsql stable set search_path = '' as $$
declare
  v_rule guestpass.allowed_writes := guestpass.write_rule(p_table);
begin
  v_rule.relation := p_table;
  v_rule.author := coalesce(v_rule.author, case when p_commands <> '{update}' or guestpass.likely_author(p_table) = any (p_columns) then guestpass.likely_author(p_table) end);
  v_rule.commands := array(
    select command from unnest('{insert, update, delete}'::text[]) command
    where command = any (v_rule.commands || p_commands) and (command <> 'delete' or v_rule.author is not null)
      and (command = 'update' or p_table <> guestpass.tablo_table())
  );
  v_rule.columns := array(
    select name from unnest(guestpass.column_names(p_table)) name
    where name = any (v_rule.columns || p_columns) and name is distinct from v_rule.author
      and name <> all (guestpass.columns_with_orphans(p_table) || guestpass.sequence_columns(p_table))
  );
  return v_rule;
end $$;

create function guestpass.rule_warnings(p_rule guestpass.allowed_writes) returns table (problem text, fix text, heading text, detail text)
language plpgsql stable set search_path = '' as $$
declare
  v_table constant regclass := p_rule.relation;
  v_writable constant text[] := array_remove(p_rule.columns, p_rule.author);
  v_only_when constant text := guestpass.printed_expression(
    v_table, (select case when is_own then own_only_when else only_when end from guestpass.shared_relations where relation = v_table)
  );
begin
  return query
    select format('Clients write %I, which is named like a key and has no foreign key, so any value passes.', name),
      format('select guestpass.link(%L, %L, ''<parent>'');', v_table, name),
      'Writable columns that are named like a key and have no foreign key, so that any value passes', quote_ident(name)
    from unnest(guestpass.unchecked_key_columns(v_table)) name
    where name = any (v_writable) and not guestpass.names_an_actor(v_table, name) and (guestpass.column_type(v_table, name)).typcategory not in ('B', 'D')
      and (v_table = guestpass.tablo_table() or name <> all (guestpass.column_names(guestpass.tablo_table())));
  return query
    select format('Clients can only leave %s null, as they see no row of %s.', guestpass.quoted_list(k.columns), k.parent), null,
      'Writable keys that clients can only leave null, as they see no row of the parent', guestpass.quoted_list(k.columns)
    from guestpass.keys_of(v_table) k
    where k.columns && v_writable and coalesce(guestpass.sharing_kind(k.parent), 'empty') = 'empty' and guestpass.leads_to_user_id(k) is not true
      and not exists (
        select from unnest(guestpass.with_ancestors(v_table)) ancestor, guestpass.keys_of(ancestor) same
        where ancestor <> v_table and same.parent = k.parent
      );
  return query
    select format('only_when reads %I, so an update of it that would hide the row, such as a soft delete, is refused.', name), null,
      'Writable columns that only_when reads, so that an update which would hide the row is refused', quote_ident(name)
    from unnest(v_writable) name
    where 'update' = any (p_rule.commands) and name = any (guestpass.columns_in(v_table, v_only_when, guestpass.alias(v_table)));
  return query
    select format(
      'Its author %I is a key to %s, where a client has no row, since your sign-up triggers pass over them. Make the row in guestpass_host.on_client_created.',
      p_rule.author, k.parent
    ), null, 'Authors that are a key to a table where a client has no row, until guestpass_host.on_client_created makes one', k.parent::text
    from guestpass.keys_of(v_table) k
    where k.columns = array[p_rule.author] and k.parent <> 'auth.users'::regclass
      and guestpass.lacks_clients(k.parent, coalesce(guestpass.user_column(k.parent), k.parent_columns[1]));
end $$;
