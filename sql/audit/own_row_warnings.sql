-- Where the rows that share_own shares are missing, or let a client raise their own rights.

create function guestpass.own_write_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation::text,
      format('Clients write %s of their own row, which may say what they are allowed to do. Your policies and functions would believe it.', guestpass.quoted_list(rights.columns)),
      guestpass.sql_allow_writes_call(jsonb_populate_record(rule, jsonb_build_object(
        'columns', rest.columns, 'commands', case when rest.columns = '{}' then '{}' else rule.commands end
      ))),
      'Own rows in which a client writes what may say their rights', guestpass.quoted_list(rights.columns)
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule,
      lateral (select array(select name from unnest(rule.columns) name where guestpass.may_grant_rights(rule.relation, name))) rights (columns),
      lateral (select array(select name from unnest(rule.columns) name where name <> all (rights.columns))) rest (columns)
    where guestpass.own_column(w.relation) is not null and rights.columns <> '{}'
    order by 1;
end $$;

-- Any column of a table of roles, one that is named like a right, and a profile's key to the tablo.
create function guestpass.may_grant_rights(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.is_table_of_roles(p_table) or guestpass.has_word(p_column, 'role|admin|staff|superuser|permission|access|(user|account)_type|is_client|plan|tier')
    or (guestpass.has_one_row_per_user(p_table) and exists (
      select from guestpass.keys_of(p_table) k where p_column = any (k.columns) and k.parent = guestpass.tablo_table()
    ));
end $$;

create function guestpass.is_table_of_roles(p_table regclass) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_word((select relname from pg_class where oid = p_table), 'role|permission|admin|member|membership');
end $$;

-- A page that reads the client's role row or profile after sign-in waits for ever without one.
create function guestpass.missing_own_row_warnings() returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select s.relation::text,
      'Your sign-up triggers pass over clients, so they have no row here, and a page that waits for theirs never opens. Make one in guestpass_host.on_client_created or on_access_granted.',
      null, null, null
    from guestpass.shared_relations s, guestpass.own_column(s.relation) name
    where case
      when s.kind = 'own' and name = any (guestpass.column_names(s.relation)) and (guestpass.key_to_persons_row(s.relation, name)).parent is null
        and (guestpass.is_table_of_roles(s.relation) or guestpass.has_word(btrim(guestpass.alias(s.relation), '"'), 'profile|user') and guestpass.has_one_row_per_user(s.relation))
      then guestpass.lacks_clients(s.relation, name)
    end
    order by 1;
end $$;
