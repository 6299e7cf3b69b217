-- Making the host's triggers on auth.users pass over clients.

-- The host's triggers that Auth's inserts and updates fire. The bits of tgtype are 1 for each row,
-- 2 before, 4 insert, 8 delete and 16 update.
create function guestpass.triggers_that_run_for_clients() returns setof pg_trigger
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_trigger t
    where t.tgrelid = 'auth.users'::regclass and not t.tgisinternal and t.tgenabled in ('O', 'A') and t.tgtype & 20 <> 0
      and pg_get_triggerdef(t.oid) !~ '(new\.role(\)::text)?|''role''::text\)) IS DISTINCT FROM ''guestpass_client'''
    order by t.tgname;
end $$;

create function guestpass.skip_signup_triggers() returns void
language plpgsql set search_path = '' as $$
declare
  v_trigger pg_trigger;
begin
  perform guestpass.require_confined();
  for v_trigger in select * from guestpass.triggers_that_run_for_clients() loop
    if v_trigger.tgtype & 1 = 0 then
      raise warning 'The trigger % runs once per statement, so it cannot pass over clients. Make it a row trigger.', quote_ident(v_trigger.tgname);
      continue;
    end if;
    begin
      perform guestpass.skip_trigger(v_trigger);
    exception when insufficient_privilege then
      raise warning 'The trigger % still runs for clients, as % may not replace it. Make it an ordinary trigger, and call this again.',
        quote_ident(v_trigger.tgname), current_user;
    end;
  end loop;
end $$;

-- Auth inserts a client with the placeholder hash, and writes the role, app_metadata and the confirmation
-- just after. A promoted client may still have that hash, but is confirmed and has lost is_client.
--
-- The condition names nothing of guestpass's, so that removing guestpass cannot take the host's trigger with
-- it. It reads the row as JSON, since naming a column stops Auth from changing its type. Postgres does not
-- allow that in a `before` trigger on a table with a generated column.
create function guestpass.sql_is_not_a_client(p_trigger pg_trigger) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return regexp_replace(
    format(
      '{role} is distinct from ''guestpass_client'' and ({encrypted_password} is distinct from %L'
      ' or ({email_confirmed_at} is not null and {raw_app_meta_data}::jsonb -> ''is_client'' is distinct from ''true''))',
      '$2a$10$' || repeat('.', 53)
    ),
    '\{(\w+)\}', case when p_trigger.tgtype & 2 <> 0 then 'new.\1' else '(to_jsonb(new) ->> ''\1'')' end, 'g'
  );
end $$;

create function guestpass.skip_trigger(p_trigger pg_trigger) returns void
language plpgsql set search_path = '' as $$
declare
  v_not_a_client constant text := guestpass.sql_is_not_a_client(p_trigger);
  v_start constant text := format(
    'CREATE %sTRIGGER %I ', case when p_trigger.tgconstraint <> 0 then 'CONSTRAINT ' end, p_trigger.tgname
  );
  v_rest constant text := substr(pg_get_triggerdef(p_trigger.oid), length(v_start) + 1);
  v_events text := split_part(v_rest, ' FOR EACH ROW ', 1);
  v_tail constant text := substr(v_rest, length(v_events || ' FOR EACH ROW ') + 1);
  v_call constant text := substr(v_tail, strpos(v_tail, format('EXECUTE FUNCTION %s(', p_trigger.tgfoid::regproc)));
  v_when constant text := nullif(left(v_tail, -length(v_call)), '');
begin
  -- A trigger that fires on delete cannot look at the new row, so that event gets a trigger of its own.
  if p_trigger.tgtype & 8 <> 0 then
    execute format(
      'CREATE %s TRIGGER %I %s DELETE %s FOR EACH ROW %s',
      case when p_trigger.tgconstraint <> 0 then 'CONSTRAINT' else 'OR REPLACE' end, left(p_trigger.tgname, 50) || '_on_delete',
      split_part(v_events, ' ', 1), substr(v_events, strpos(v_events, 'ON auth.users')), v_tail
    );
    v_events := regexp_replace(v_events, ' OR DELETE|DELETE OR ', '');
  end if;

  insert into guestpass.skipped_triggers (name, definition)
  values (p_trigger.tgname, v_start || v_events || ' FOR EACH ROW ' || v_tail)
  on conflict (name) do update set definition = excluded.definition;
  perform guestpass.replace_trigger(p_trigger.tgname, format(
    '%s%s FOR EACH ROW WHEN (%s and %s) %s', v_start, v_events, v_not_a_client, coalesce(substr(v_when, 6), 'true'), v_call
  ));
end $$;

-- Anyone who may add a trigger may replace one. A constraint trigger must be dropped, which a hosted
-- project allows and plain Postgres leaves to the table's owner.
create function guestpass.replace_trigger(p_name name, p_definition text) returns void
language plpgsql set search_path = '' as $$
begin
  if starts_with(p_definition, 'CREATE CONSTRAINT ') then
    execute format('drop trigger %I on auth.users; %s', p_name, p_definition);
  else
    execute 'CREATE OR REPLACE' || substr(p_definition, length('CREATE') + 1);
  end if;
end $$;

-- A trigger that the host has dropped, disabled or written anew since is left as it is.
create function guestpass.restore_signup_triggers() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.replace_trigger(s.name, s.definition)
  from guestpass.skipped_triggers s
  join pg_trigger t on t.tgrelid = 'auth.users'::regclass and t.tgname = s.name and t.tgenabled in ('O', 'A')
  where t.oid not in (select oid from guestpass.triggers_that_run_for_clients());
  delete from guestpass.skipped_triggers where name is not null;
end $$;
