-- Writable columns that say who acted, such as approved_by. A client can name anyone there whom they see.

create function guestpass.actor_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select a.relation::text,
      case
        when is_author then format('Clients write %I, and the rule has no author, so they can write in the name of anyone whom they see.', a.name)
        else format('Clients write %I, and no check was seen to refuse another person there, so they can say that somebody else acted.', a.name)
      end,
      case
        when is_author then guestpass.sql_allow_writes_call(jsonb_populate_record(rule, jsonb_build_object('author', a.name)))
        when guestpass.can_hold_user_id(a.relation, a.name) then guestpass.sql_call_with_check(rule, format(
          '%1$I is null or %1$I = auth.uid()%2$s', a.name, case when (guestpass.column_type(a.relation, a.name)).typcategory = 'S' then '::text' end
        ))
      end,
      'Columns that say who acted, in which a client can name somebody else', quote_ident(a.name)
    from guestpass.writable_actors() a, guestpass.write_rule(a.relation) rule,
      lateral (select rule.author is null and a.name = guestpass.likely_author(a.relation) and 'insert' = any (rule.commands)) guess (is_author)
    where exists (select from unnest(a.commands) command where not guestpass.was_refused(p_outcomes, a.relation, command || ' ' || a.name))
    order by 1, a.name;
end $$;

-- The rule's call, with one more condition on the row after a write.
create function guestpass.sql_call_with_check(p_rule guestpass.allowed_writes, p_condition text) returns text
language plpgsql stable set search_path = '' as $$
begin
  p_rule.with_check := coalesce('(' || guestpass.sql_as_now(p_rule.relation, p_rule.with_check) || ') and (' || p_condition || ')', p_condition);
  return guestpass.sql_allow_writes_call(p_rule);
end $$;

create function guestpass.writable_actors() returns table (relation regclass, name text, commands text[])
language plpgsql stable set search_path = '' as $$
begin
  return query
    select rule.relation, each, array_remove(rule.commands, 'delete')
    from guestpass.allowed_writes w, guestpass.write_rule(w.relation) rule, unnest(array_remove(rule.columns, rule.author)) each
    where guestpass.names_an_actor(rule.relation, each);
end $$;

-- By its name or its default. A deadline such as needed_by holds no person, and neither does a task's blocked_by.
create function guestpass.names_an_actor(p_table regclass, p_column text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  c_suffix constant text := '(_(user|profile|member|client))?(_(id|uid|uuid|name|email))?$';
  v_name constant text := lower(regexp_replace(p_column, '([a-z])([A-Z])', '\1_\2', 'g'));
  v_type constant pg_type := guestpass.column_type(p_table, p_column);
begin
  return (v_type.oid in ('uuid'::regtype, 'integer'::regtype, 'bigint'::regtype) or v_type.typcategory = 'S')
    and not exists (select from guestpass.keys_of(p_table) k where k.columns = array[p_column] and k.parent = any (guestpass.with_ancestors(p_table)))
    and (
      (v_name ~ ('(_|ed)by' || c_suffix) and v_name !~ '(^|_)(sort|sorted|order|group|grouped|filter|due|needed|blocked|replaced|superseded|caused|powered|stand)_by')
      or v_name ~ ('(^|_)(acceptor|actor|approver|author|commenter|creator|decider|editor|modifier|rejecter|reporter|requester|requestor|resolver|reviewer|'
        'sender|signatory|signee|signer|submitter|updater|uploader|verifier|voter)' || c_suffix)
      or p_column is not distinct from guestpass.likely_author(p_table)
    );
end $$;

-- Each with_check, restrictive policy and check constraint of the host's that reads such a column, as a client would meet it.
create function guestpass.actor_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant jsonb := guestpass.trial_claims()::jsonb || '{"email": "client@guestpass.invalid"}';
  v_inviters constant text[] := guestpass.values_in('guestpass.grants', 'invited_by');
begin
  return query
    select 'condition', command || ' ' || a.name, a.relation, v_claims::json, guestpass.sql_refuses(
      a.relation, guestpass.sql_as_client_runs_it(c.condition), a.name,
      guestpass.possible_values(a.relation, a.name) || case when holds_id then v_inviters || guestpass.values_in('auth.users', 'id') end,
      array[null, case when holds_id then v_claims ->> 'sub' end, case when (guestpass.column_type(a.relation, a.name)).typcategory = 'S' then v_claims ->> 'email' end]
    )
    from guestpass.writable_actors() a, guestpass.can_hold_user_id(a.relation, a.name) holds_id, unnest(a.commands) command, lateral (
      select guestpass.conditions_after_write(a.relation, command)
      union all
      select pg_get_expr(k.conbin, k.conrelid) from pg_constraint k where k.conrelid = a.relation and k.contype = 'c'
    ) c (condition)
    where strpos(c.condition, quote_ident(a.name)) > 0;
end $$;
