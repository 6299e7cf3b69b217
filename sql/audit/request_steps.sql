-- All that a guest's request runs with the guest's rights, at any depth.

-- Where each request begins, under the name that the audit reports. `ending` is the SQL that stops offering it.
create function guestpass.request_starts() returns table (object text, ending text, use guestpass.object_use)
language plpgsql stable set search_path = '' as $$
declare
  v_pre_request constant text := nullif(coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)), '');
begin
  return query
    select f.signature, format('select guestpass.unshare_function(%L);', f.signature), ('pg_proc', function, 'run', false, true)::guestpass.object_use
    from guestpass.shared_functions f, to_regprocedure(f.signature) function where guestpass.is_shared_function(function);
  return query
    select 'gate', null, ('pg_proc', p.oid, 'execute', true, true)::guestpass.object_use
    from pg_proc p join pg_namespace n on n.oid = p.pronamespace
    where p.pronargs = p.pronargdefaults and (v_pre_request = n.nspname || '.' || p.proname or (v_pre_request = p.proname and n.nspname = 'public'));
  return query
    select
      case
        when s.catalog = 'pg_trigger'::regclass then (
          select format('trigger %I on %s (%s)', t.tgname, t.tgrelid::regclass, t.tgfoid::regprocedure) from pg_trigger t where t.oid = s.object
        )
        else g.relation::text
      end,
      case when s.catalog <> 'pg_trigger'::regclass and g.privilege <> 'select' and g.relation is distinct from to_regclass('storage.objects')
        then format('select guestpass.allow_writes(%L, commands => ''{}'');', g.relation)
      end,
      s
    from (select distinct each.relation, each.privilege from guestpass.client_grants() each where each.is_meant) g,
      guestpass.steps_after('pg_class', g.relation, g.privilege) s;
end $$;

-- Each start, and what it leads to. `caller` is the function whose body has the step.
create function guestpass.request_steps() returns table (object text, ending text, caller regprocedure, use guestpass.object_use)
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive start as materialized (
      select * from guestpass.request_starts()
    ),
    -- Many requests reach the same function, whose text is read once.
    node (catalog, object, privilege) as (
      select (s.use).catalog, (s.use).object, (s.use).privilege from start s
      union
      select a.catalog, a.object, a.privilege from node n, guestpass.steps_after(n.catalog, n.object, n.privilege) a
    ),
    edge as materialized (
      select n.*, a as next from node n, guestpass.steps_after(n.catalog, n.object, n.privilege) a
    ),
    step (object, ending, caller, use) as (
      select s.object, s.ending, null::regprocedure, s.use from start s
      union
      select s.object, s.ending, case when e.catalog = 'pg_proc'::regclass then e.object::regprocedure end,
        ((e.next).catalog, (e.next).object, (e.next).privilege, (e.next).is_by_name, (e.next).is_certain and (s.use).is_certain)::guestpass.object_use
      from step s join edge e on (e.catalog, e.object, e.privilege) = ((s.use).catalog, (s.use).object, (s.use).privilege)
    )
    select * from step;
end $$;

-- What one step sets off directly. The privilege 'run' stands for one that Postgres does not ask for.
create function guestpass.steps_after(p_catalog regclass, p_object oid, p_privilege text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  case p_catalog
    when 'pg_proc'::regclass then
      if guestpass.is_hosts_function(p_object) and not (select prosecdef from pg_proc where oid = p_object) then
        return query select * from guestpass.uses_of_function(p_object);
      end if;
    when 'pg_type'::regclass then
      return query select * from guestpass.recorded_uses('pg_type', p_object);
      return query select u.* from pg_constraint k, guestpass.recorded_uses('pg_constraint', k.oid) u where k.contypid = p_object;
    when 'pg_trigger'::regclass then
      return query
        select u.catalog, u.object, case when u.object = t.tgfoid then 'run' else u.privilege end, false, u.object <> t.tgfoid or t.tgqual is null
        from pg_trigger t, guestpass.recorded_uses('pg_trigger', t.oid) u where t.oid = p_object and u.catalog = 'pg_proc'::regclass;
    else
      if guestpass.client_may(p_catalog, p_object, p_privilege) then
        return query select * from guestpass.steps_of_command(p_object, p_privilege) u where (u.catalog, u.object) <> (p_catalog, p_object);
      end if;
  end case;
end $$;

create function guestpass.steps_of_command(p_relation regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  -- A view without security_invoker reads with its owner's rights, and still calls functions with its caller's.
  return query
    select u.* from pg_rewrite r, guestpass.recorded_uses('pg_rewrite', r.oid) u
    where r.ev_class = p_relation and guestpass.is_view(p_relation) and (u.catalog <> 'pg_class'::regclass or guestpass.runs_as_caller(p_relation));
  -- The trials cover what guestpass's own policies use of its own.
  return query
    select u.* from guestpass.policies_for(p_relation, 'guestpass_client', p_command) p, guestpass.recorded_uses('pg_policy', p.oid) u
    where not p.polpermissive and (p.polname <> all (guestpass.policy_names()) or (u.catalog = 'pg_proc'::regclass and guestpass.is_hosts_function(u.object)));
  if p_command in ('insert', 'update') then
    return query select * from guestpass.steps_of_new_row(p_relation, p_command);
  end if;
  if p_command in ('insert', 'update', 'delete') then
    return query select * from guestpass.triggers_set_off(p_relation, p_command);
  end if;
end $$;

-- Defaults, generated columns, domains, check constraints and indexes on expressions.
create function guestpass.steps_of_new_row(p_table regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    select u.catalog, u.object, u.privilege, false, p_command = 'insert' and not has_column_privilege('guestpass_client', p_table, a.attnum, 'insert')
    from pg_attribute a join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum), guestpass.recorded_uses('pg_attrdef', d.oid) u
    where a.attrelid = p_table and (p_command = 'insert' or a.attgenerated <> '');
  return query
    select 'pg_type'::regclass, t.oid, 'usage', false, p_command = 'insert' and t.oid = a.atttypid
    from pg_attribute a join pg_type t on t.typtype = 'd' and a.atttypid in (t.oid, t.typarray)
    where a.attrelid = p_table and not a.attisdropped and (p_command = 'insert' or has_column_privilege('guestpass_client', p_table, a.attnum, 'update'));
  return query select u.* from pg_constraint k, guestpass.recorded_uses('pg_constraint', k.oid) u where k.conrelid = p_table and k.contype = 'c';
  return query
    select u.catalog, u.object, u.privilege, false, p_command = 'insert' and i.indpred is null
    from pg_index i, guestpass.recorded_uses('pg_class', i.indexrelid) u where i.indrelid = p_table;
end $$;

-- A cascade runs with the owner's rights, but the `after` triggers of the rows that it reaches run with the guest's.
create function guestpass.triggers_set_off(p_table regclass, p_command text) returns setof guestpass.object_use
language plpgsql stable set search_path = '' as $$
begin
  return query
    with recursive written (relation, command, is_cascade) as (
      select p_table::oid, p_command, false
      union
      select each.* from written w, lateral (
        select k.conrelid, case k.confdeltype when 'c' then 'delete' else 'update' end, true from pg_constraint k
        where w.command = 'delete' and k.confrelid = w.relation and k.confdeltype in ('c', 'n', 'd')
        union all
        select i.inhrelid, w.command, w.is_cascade from pg_inherits i where i.inhparent = w.relation
      ) each
    )
    select 'pg_trigger'::regclass, t.oid, 'run', false, w.relation = p_table and not w.is_cascade and (p_command <> 'update' or cardinality(t.tgattr::smallint[]) = 0)
    from written w join pg_trigger t on t.tgrelid = w.relation
    where not t.tgisinternal and t.tgparentid = 0 and t.tgenabled in ('O', 'A')
      and t.tgtype::integer & case w.command when 'insert' then 4 when 'delete' then 8 else 16 end <> 0
      and case
        when w.is_cascade then t.tgtype::integer & 2 = 0
        else w.command <> 'update' or cardinality(t.tgattr::smallint[]) = 0
          or exists (select from unnest(t.tgattr::smallint[]) number where has_column_privilege('guestpass_client', w.relation, number, 'update'))
      end;
end $$;

create function guestpass.policies_for(p_table regclass, p_role regrole, p_command text) returns setof pg_policy
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_policy p
    where p.polrelid = p_table and p.polroles && array[0, p_role::oid]
      and p.polcmd::text in ('*', case p_command when 'select' then 'r' when 'insert' then 'a' when 'update' then 'w' else 'd' end);
end $$;

create function guestpass.client_may(p_catalog regclass, p_object oid, p_privilege text) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return case
    when p_privilege = 'execute' then has_function_privilege('guestpass_client', p_object, 'execute')
    when p_catalog <> 'pg_class'::regclass then true
    when p_privilege = 'usage' then exists (select from pg_sequence where seqrelid = p_object and has_sequence_privilege('guestpass_client', seqrelid, 'usage, update'))
    when p_privilege = 'delete' then has_table_privilege('guestpass_client', p_object, 'delete')
    else has_any_column_privilege('guestpass_client', p_object, p_privilege)
  end;
end $$;
