-- What the audit tries under a request's role, because grants alone do not say whether a request works.
-- Each trial runs in a read-only transaction, and is undone.

create type guestpass.trial_outcome as (
  -- 'anon', 'gate', 'function', a command on the relation, or one that decides on a warning: 'condition', 'move', 'own tablo' or 'other tablo'.
  kind text,
  object text,
  relation regclass,
  has_rows boolean,
  failure text
);

create type guestpass.trial as (
  kind text,
  object text,
  relation regclass,
  claims json,
  statement text
);

create function guestpass.trials() returns setof guestpass.trial
language plpgsql stable security definer set search_path = '' as $$
declare
  v_claims json;
begin
  -- Only a table's first pages are read, as a policy may be slow on each row. A foreign table is left alone.
  return query
    select 'anon', r.relation::text, r.relation, '{"role": "anon"}'::json,
      format('select from %s %s limit 1', r.relation, case when c.relrowsecurity and has_table_privilege('anon', c.oid, 'select') then 'where ctid < ''(50,0)''' end)
    from guestpass.relations_for_anon() r join pg_class c on c.oid = r.relation where c.relkind <> 'f';
  if not guestpass.can_try_as_client() then
    return;
  end if;
  v_claims := guestpass.trial_claims();

  return query
    select 'select', each::text, each, v_claims, guestpass.sql_trial_read(each)
    from (select guestpass.shared_tables() union select s.relation from guestpass.shared_relations s where guestpass.is_view(s.relation)) shared (each);
  -- Planning a write checks the rights that its policies and defaults need.
  return query
    select distinct on (w.relation, w.command) w.command, w.relation::text, w.relation, v_claims, case w.command
      when 'insert' then format('explain insert into %s default values', w.relation)
      when 'update' then format('explain update %s set %I = default', w.relation, coalesce(w.column_name, (guestpass.column_names(w.relation))[1]))
      else format('explain delete from %s', w.relation)
    end
    from (
      select g.relation, g.privilege, g.column_name from guestpass.client_grants() g where g.is_meant and g.privilege <> 'select'
      union all
      select a.relation, unnest(a.commands), (guestpass.granted_columns(guestpass.write_rule(a.relation)))[1] from guestpass.allowed_writes a
      where guestpass.alias(a.relation) is not null
    ) w (relation, command, column_name);
  return query
    select 'gate', 'gate', null::regclass, v_claims, format(
      'select guestpass_policy.gate(%L) from set_config(''request.path'', %L, true)', n.nspname, '/' || replace(c.relname, '%', '%25')
    )
    from guestpass.shared_relations s join pg_class c on c.oid = s.relation join pg_namespace n on n.oid = c.relnamespace
    where guestpass.admits_to_relation(n.oid, c.relname, 'GET') and not exists (select from guestpass.gate_findings())
    limit 1;
  -- A volatile function may act outside the database, which no rollback undoes.
  return query
    select 'function', p.oid::regprocedure::text, null::regclass, v_claims, format(
      'select %s.%I(%s) limit 1', p.pronamespace::regnamespace, p.proname,
      (select string_agg('null::' || argument::regtype, ', ') from unnest(p.proargtypes) argument)
    )
    from guestpass.shared_functions f join pg_proc p on p.oid = to_regprocedure(f.signature)
    where p.provolatile <> 'v' and p.provariadic = 0 and guestpass.is_shared_function(p.oid);

  return query select * from guestpass.definer_trials();
  return query select * from guestpass.moved_tablo_trials();
  return query select * from guestpass.actor_trials();
  return query select * from guestpass.status_trials();
  return query select * from guestpass.lookup_trials();
  return query select * from guestpass.hidden_parent_trials();
end $$;
grant execute on function guestpass.trials to service_role;

create function guestpass.outcome_of(p_trial guestpass.trial) returns guestpass.trial_outcome
language plpgsql stable set search_path = '' as $$
begin
  return (
    select (p_trial.kind, p_trial.object, p_trial.relation, a.has_rows, a.failure)::guestpass.trial_outcome
    from guestpass.attempt(p_trial.claims, p_trial.statement) a
  );
end $$;
grant execute on function guestpass.outcome_of to service_role;

create function guestpass.can_try_as_client() returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return false;
  end if;
  return not exists (select from guestpass.role_findings()) and exists (select from guestpass.primary_key(guestpass.tablo_table()));
end $$;

-- A function is called with nulls, so only a lack of rights counts against it. One that names auth.uid() gets a
-- warning instead. A failure with no known fix is left out where another object's fix ends the same failure.
create function guestpass.trial_findings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    with failed as (
      select o.*, guestpass.sql_fix_for_failure(o.relation, o.failure) as fix from unnest(p_outcomes) o
      where o.kind in ('gate', 'function', 'select', 'insert', 'update', 'delete') and o.failure is not null and (o.kind <> 'function' or (
        o.failure ~ '^(permission denied for|(function|operator|type) .*does not exist)' and o.failure <> 'permission denied for schema auth'
      ))
    )
    select distinct on (f.object) f.object,
      case f.kind
        when 'gate' then format('Your pre-request function fails every request of a client: %s. It runs with their rights, and can call guestpass_policy.uid() for their id.', f.failure)
        when 'function' then format('A client''s call of it fails: %s. It runs with their rights, so share what it reads.', f.failure)
        when 'select' then format('A client''s read of it fails: %s. Through Realtime, that loses every subscriber''s changes.', f.failure)
        else format('A client''s %s fails: %s.', f.kind, f.failure)
      end,
      coalesce(f.fix, case
        when f.kind = 'gate' then format('alter function %s security definer;', coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)))
        when f.kind = 'function' then format('select guestpass.unshare_function(%L);', f.object)
        when f.failure ~ '^permission denied for (view visible_|view key_range_|function only_when_)'
          or substring(f.failure from '^permission denied for \w+ (.*)') = (select relname from pg_class where oid = f.relation)
        then guestpass.sql_rewriting_call(f.relation)
        when f.kind <> 'select' and f.object <> 'storage.objects' then format('select guestpass.allow_writes(%L, commands => ''{}'');', f.object)
        when f.object = 'storage.objects' then (select string_agg(format('select guestpass.unshare_bucket(%L);', name), ' ') from guestpass.shared_buckets)
        else format('select guestpass.unshare(%L);', f.object)
      end)
    from failed f
    where f.fix is not null or not exists (select from failed other where other.failure = f.failure and other.fix is not null)
    order by f.object, f.kind <> 'select';
end $$;
