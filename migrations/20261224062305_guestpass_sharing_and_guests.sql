-- Written from guestpass's sql/ by `cargo xtask migration`.

-- ends_offset is the offset that the admin wrote the end date in, in minutes east of UTC.
-- granted_at is null where the host gave the access by itself.
alter table guestpass.grants
  add column ends_offset integer,
  add column granted_at timestamptz,
  add column warning_deferred_at timestamptz;

-- awaits_restore marks a mail that was dropped because its tablo was hidden.
alter table guestpass.outbox
  add column access_ends_offset integer,
  add column awaits_restore boolean not null default false;
create index outbox_awaits_restore_idx on guestpass.outbox (next_attempt_at) where awaits_restore;

alter table guestpass.deleted_tablos
  add column last_invite_id bigint not null default 0,
  add column deleted_at timestamptz not null default clock_timestamp();

-- SHA-256 of the address, by which a retry finds an erasure whose account is already gone.
alter table guestpass.erasures add column address_digest bytea;

create index events_user_idx on guestpass.events (user_id, id);
create index events_at_idx on guestpass.events (at);
create index guestpass_invites_ended_idx on public.client_invites (created_at) where is_pending is not true;

alter type guestpass.terms add attribute access_ends_offset integer;
alter type guestpass.schedule add attribute retention_days integer;

alter table guestpass.outbox
  drop constraint outbox_kind_check,
  add constraint outbox_kind_check check (kind in (
    'setup', 'notification', 'password_set', 'reminder', 'access_ending',
    'invite_accepted', 'invite_failed', 'client_access_ending', 'member_invite', 'member_reminder'
  )) not valid;

alter table guestpass.outbox
  -- While this equals attempts, every attempt so far is known to have sent nothing.
  add column unsent_attempts integer not null default 0,
  -- How the mail was written for an attempt that Resend may have accepted. See guestpass.body_version_for.
  add column body_version integer not null default 1;

-- The members who have accepted an invite. Their role and end date are in guestpass.grants.
create table guestpass.member_access (
  tablo_id text not null,
  user_id uuid not null references auth.users (id) on delete cascade,
  primary key (tablo_id, user_id)
);
create index member_access_user_idx on guestpass.member_access (user_id);
alter table guestpass.member_access enable row level security;

drop function guestpass.last_event_before_reuse;
drop function guestpass.displaced_pre_request;
drop function guestpass.queue_warnings;
drop function guestpass.warn_of_ends;
drop function guestpass.erase_from_history;
drop function guestpass.change_grant;
drop function public.guestpass_change_client;
drop function guestpass.is_unanswered;
drop function guestpass.invite_json;
drop function guestpass.plan_requests;
drop function guestpass.claim_batches;
drop function guestpass.claim_singly;
drop function public.guestpass_mail_exchange;

-- Takes the locks that every change to these accounts needs. A client that is new to guestpass is
-- enrolled and marked for the host first. Members are left alone.
create or replace function guestpass.lock_clients(p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_new guestpass.account;
begin
  for v_new in
    select a.*
    from (
      select id from unnest(p_user_ids) id
      where id is not null and (select true from guestpass.clients c where c.user_id = id) is null
      order by id
    ) unknown, guestpass.account(unknown.id) a
    where a.is_client
    order by a.user_id
  loop
    insert into guestpass.clients (user_id) values (v_new.user_id) on conflict do nothing;
    -- Whoever came first may have made them a member since.
    continue when not found;
    if not guestpass_host.is_client(v_new.user_id) then
      perform guestpass_host.mark_client(v_new.user_id, v_new.email);
      -- An enrolled account without the host's flag would pass for a member.
      if guestpass_host.is_client(v_new.user_id) is not true then
        raise 'guestpass_host.mark_client did not make guestpass_host.is_client true';
      end if;
    end if;
    -- An older API creates accounts without the role.
    perform guestpass.give_client_role(array[v_new.user_id]);
    -- An account that the host made and flagged by itself already has what the host gives one.
    if to_regproc('guestpass_host.on_client_created') is not null then
      perform guestpass_host.on_client_created(u.id, u.email::text) from auth.users u
      where u.id = v_new.user_id and u.raw_app_meta_data -> 'is_client' = 'true';
    end if;
  end loop;

  perform from guestpass.clients where user_id = any (p_user_ids) order by user_id for no key update;
end $$;
revoke all on function guestpass.lock_clients from public, anon, authenticated;

-- Ends a locked client's link, unsent mail, role and access to one tablo.
create or replace function guestpass.withdraw(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  update public.client_invites set is_pending = false, cancelled_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending;
  update guestpass.outbox set state = 'dropped', awaits_restore = false
  where user_id = p_user_id and tablo_id = p_tablo_id and (state = 'queued' or awaits_restore) and kind <> 'password_set';
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
  -- A client who has since been made a member keeps what the host gave them.
  if guestpass_host.is_client(p_user_id) then
    perform guestpass_host.revoke_access(p_tablo_id, p_user_id);
  end if;
end $$;
revoke all on function guestpass.withdraw from public, anon, authenticated;

create or replace function guestpass.client_json(p_tablo_id text, p_user_id uuid) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
  v_grant guestpass.grants;
begin
  select * into v_grant from guestpass.grants where tablo_id = p_tablo_id and user_id = p_user_id;
  return json_build_object(
    'userId', p_user_id,
    'email', coalesce(v_account.email, ''),
    'onboarded', coalesce(v_account.is_onboarded, false),
    'role', coalesce(v_grant.role, guestpass.default_role()),
    -- Without a zone, in which the last day of 9999 might have a fifth digit.
    'accessEndsAt', v_grant.ends_at at time zone 'UTC',
    'lastSignInAt', case when (v_account.last_sign_in_at < v_grant.granted_at) is not true then v_account.last_sign_in_at end,
    'invitedBy', v_grant.invited_by
  );
end $$;
revoke all on function guestpass.client_json from public, anon, authenticated;

-- Unlike a cancel, this does not yield to a password being set: access must end either way.
create or replace function public.guestpass_remove_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_account guestpass.account;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  perform guestpass.lock_clients(array[p_user_id]);
  v_account := guestpass.account(p_user_id);
  -- The host is asked too, so that a client whom Auth has soft-deleted can be taken off the list.
  if not coalesce(v_account.is_client, guestpass_host.is_client(p_user_id))
    or guestpass_host.tablo_role(p_tablo_id, p_user_id) is null
  then
    perform guestpass.refuse('client_not_found');
  end if;

  if v_account.is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
  values (
    p_tablo_id, 'removed', coalesce(guestpass.address_known_to(p_tablo_id, p_user_id), ''), p_user_id, p_caller, p_via_operator
  );
  perform guestpass.withdraw(p_tablo_id, p_user_id);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_remove_client from public, anon, authenticated;
grant execute on function public.guestpass_remove_client to service_role;

-- Triggers, where a foreign key would stand in the way of the host's truncate and drop. They name no
-- column, as Postgres would then refuse to change that column's type or drop it.
create or replace function guestpass.watch_tablo_deletions() returns void
language plpgsql set search_path = '' as $$
declare
  v_table constant regclass := guestpass.tablo_table();
begin
  execute format(
    'create or replace trigger guestpass_forget_tablo after delete or update on %s
       for each row execute function guestpass.on_tablo_gone();
     create or replace trigger guestpass_forget_tablos before truncate on %1$s
       execute function guestpass.on_tablo_gone()',
    v_table
  );
  perform guestpass.forget_missing_tablos(v_table);
end $$;
revoke all on function guestpass.watch_tablo_deletions from public, anon, authenticated;

-- Those that were deleted while no trigger was there.
create or replace function guestpass.forget_missing_tablos(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_key constant name := (guestpass.primary_key(p_table)).name;
  v_missing text[];
begin
  if v_key is null then
    return;
  end if;
  execute format(
    'select array(
       select tablo_id from guestpass.events union select tablo_id from public.client_invites except select %I::text from %s
     )',
    v_key, p_table
  ) into v_missing;
  perform guestpass.forget_tablo(id) from unnest(v_missing) id where id is not null and guestpass_host.tablo_name(id) is null;
end $$;
revoke all on function guestpass.forget_missing_tablos from public, anon, authenticated;

-- Invites, mail and events stay, and guestpass.deleted_tablos says which were this tablo's. Changing them,
-- or locking the clients, could deadlock the host's delete with an invite.
create or replace function guestpass.forget_tablo(p_tablo_id text) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass_host.revoke_access(p_tablo_id, id)
  from unnest(array(select guestpass_host.list_clients(p_tablo_id, '00000000-0000-0000-0000-000000000000', 2147483647))) id;
  delete from guestpass.grants where tablo_id = p_tablo_id and user_id in (
    select user_id from guestpass.grants where tablo_id = p_tablo_id for update skip locked
  );

  insert into guestpass.deleted_tablos (tablo_id, last_event_id, last_invite_id)
  values (
    p_tablo_id, (select coalesce(max(id), 0) from guestpass.events), (select coalesce(max(id), 0) from public.client_invites)
  )
  on conflict (tablo_id) do update set
    last_event_id = excluded.last_event_id, last_invite_id = excluded.last_invite_id, deleted_at = excluded.deleted_at;
end $$;
revoke all on function guestpass.forget_tablo from public, anon, authenticated;

-- The id's events, invites and mail up to these marks were a deleted tablo's. No row precedes the marks
-- of an id that was never deleted.
create or replace function guestpass.last_deletion(p_tablo_id text) returns guestpass.deleted_tablos
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  select * into v_deletion from guestpass.deleted_tablos where tablo_id = p_tablo_id;
  return case when found then v_deletion else (p_tablo_id, 0, 0, '-infinity')::guestpass.deleted_tablos end;
end $$;
revoke all on function guestpass.last_deletion from public, anon, authenticated;

create or replace function guestpass.is_invite_of_deleted_tablo(p_tablo_id text, p_invite_id bigint) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_invite_id <= (guestpass.last_deletion(p_tablo_id)).last_invite_id;
end $$;
revoke all on function guestpass.is_invite_of_deleted_tablo from public, anon, authenticated;

create or replace function guestpass.is_mail_of_deleted_tablo(p_mail guestpass.outbox) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_deletion constant guestpass.deleted_tablos := guestpass.last_deletion(p_mail.tablo_id);
begin
  return coalesce(p_mail.invite_id <= v_deletion.last_invite_id, p_mail.created_at < v_deletion.deleted_at);
end $$;
revoke all on function guestpass.is_mail_of_deleted_tablo from public, anon, authenticated;

-- The gate's body. It checks a client's request, calls what PostgREST would have called without it, and
-- then switches a member who asks to be treated as a client. Other requests cost comparisons and no query.
create or replace function guestpass.gate_source() returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := nullif(coalesce(guestpass.host_pre_request(true), guestpass.host_pre_request(false)), '');
  -- PostgREST splits the name at its first dot, and quotes both parts.
  v_host constant text := (
    select string_agg(quote_ident(part), '.') from unnest(regexp_match(v_setting, '^(?:([^.]*)\.)?(.*)$')) part
  );
begin
  return $gate$
declare
  v_role constant text := current_setting('role');
  v_ignored text;
begin
  if v_role = 'guestpass_client' then
    perform guestpass_policy.check_request(p_schema);
  elsif v_role = 'service_role' then
    -- For the audit, which this tells that PostgREST does run the gate.
    v_ignored := set_config('guestpass.gate', 'passed', true);
  end if;
$gate$ || case when v_host is null then '' else format($host$
  v_ignored := set_config('search_path', p_search_path, true);
  if to_regproc(%1$L) is not null or to_regprocedure(%1$L || '()') is not null then
    perform %1$s();
  end if;
  if v_role = 'guestpass_client' and current_setting('role') <> v_role then
    raise insufficient_privilege using message = 'A client cannot take another role';
  end if;
$host$, v_host) end || $member$
  if v_role = 'authenticated' and strpos(current_setting('request.headers', true), '"x-guestpass"') > 0 then
    if current_setting('role') = v_role and current_setting('request.headers')::json ->> 'x-guestpass' = 'client' then
      if guestpass_policy.has_member_access() then
        v_ignored := set_config('role', 'guestpass_client', true);
        -- Not p_schema: current_schema() skips a schema that the role may not use, and the role has changed.
        v_ignored := set_config('search_path', p_search_path, true);
        perform guestpass_policy.check_request(current_schema());
      end if;
    end if;
  end if;
end$member$;
end $$;
revoke all on function guestpass.gate_source from public, anon, authenticated;

-- Whether the caller has accepted an invite as a member, to a tablo whose end date has not passed.
create or replace function guestpass_policy.has_member_access() returns boolean
language plpgsql stable security definer set search_path = '' as $$
begin
  return exists (
    select from guestpass.member_access m left join guestpass.grants g using (tablo_id, user_id)
    where m.user_id = auth.uid() and (g.ends_at <= now()) is not true
  );
end $$;
revoke all on function guestpass_policy.has_member_access from public, anon, authenticated;

-- The host's settings are recorded in a function, which a schema dump keeps.
create or replace function guestpass.set_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_source constant text := guestpass.gate_source();
  v_notes constant jsonb := jsonb_build_object(
    'displaced', guestpass.host_pre_request(true), 'displaced_in_cluster', guestpass.host_pre_request(false)
  );
begin
  execute format(
    'create or replace function guestpass.confinement() returns jsonb language sql set search_path = '''' as %L',
    format('select %L::jsonb', v_notes)
  );
  revoke all on function guestpass.confinement from public, anon, authenticated;

  -- Defaults are worked out before the function's own search path applies, so they hold the request's.
  execute format(
    'create or replace function guestpass_policy.gate(
       p_schema name default current_schema(), p_search_path text default current_setting(''search_path'')
     ) returns void language plpgsql set search_path = '''' as %L',
    v_source
  );
  grant execute on function guestpass_policy.gate to public;
  grant execute on function guestpass_policy.check_request to guestpass_client;
  grant execute on function guestpass_policy.has_member_access to authenticated;
  grant usage on schema guestpass_policy to public;

  perform guestpass.point_pre_request_at_gate();
end $$;
revoke all on function guestpass.set_gate from public, anon, authenticated;

create or replace function guestpass.unset_gate() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.write_pre_request_setting(true, guestpass.host_pre_request(true));
  perform guestpass.restore_cluster_pre_request();
  drop function guestpass.confinement();
end $$;
revoke all on function guestpass.unset_gate from public, anon, authenticated;

create or replace function guestpass.gate_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  if coalesce(guestpass.pre_request_setting(true), guestpass.pre_request_setting(false)) is distinct from 'guestpass_policy.gate' then
    return next ('gate'::text, 'The gate is not PostgREST''s pre-request function, so clients can call any function that is open to PUBLIC.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif not exists (select from pg_proc where oid = to_regproc('guestpass_policy.gate') and prosrc = guestpass.gate_source()) then
    return next ('gate'::text, 'The gate was changed, or does not call the pre-request function that you have set since.'::text,
      'select guestpass.confine_clients();'::text)::guestpass.finding;
  elsif current_setting('request.path', true) <> '' and current_setting('guestpass.gate', true) is distinct from 'passed' then
    return next ('gate'::text, 'The gate is set, and PostgREST did not run it for this request. Its db-config must be on.'::text,
      'notify pgrst, ''reload config'';'::text)::guestpass.finding;
  end if;
end $$;
revoke all on function guestpass.gate_findings from public, anon, authenticated;

-- For the server's log. Null when the gate is in order, or the project is not confined.
create or replace function guestpass.gate_problem() returns text
language plpgsql stable set search_path = '' as $$
begin
  if not guestpass.is_confined() then
    return null;
  end if;
  return (select format('%s To mend it, run: %s', f.problem, f.fix) from guestpass.gate_findings() f);
end $$;
revoke all on function guestpass.gate_problem from public, anon, authenticated;

-- Null resets it.
create or replace function guestpass.write_pre_request_setting(p_of_this_database boolean, p_value text) returns void
language plpgsql set search_path = '' as $$
begin
  execute concat_ws(' ',
    'alter role authenticator',
    case when p_of_this_database then format('in database %I', current_database()) end,
    case when p_value is null then 'reset pgrst.db_pre_request' else format('set pgrst.db_pre_request = %L', p_value) end
  );
  notify pgrst, 'reload config';
end $$;
revoke all on function guestpass.write_pre_request_setting from public, anon, authenticated;

-- The host's own value at that level, whether or not the gate has taken its place. A restore loses this
-- database's value, so the record stands in for a missing one. The cluster's is missing only if the host reset it.
create or replace function guestpass.host_pre_request(p_of_this_database boolean) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_setting constant text := guestpass.pre_request_setting(p_of_this_database);
begin
  if v_setting <> 'guestpass_policy.gate' then
    return v_setting;
  elsif not guestpass.is_confined() then
    return null;
  elsif p_of_this_database then
    return guestpass.confinement() ->> 'displaced';
  end if;
  return case when v_setting is not null then guestpass.confinement() ->> 'displaced_in_cluster' end;
end $$;
revoke all on function guestpass.host_pre_request from public, anon, authenticated;

-- Those that a cluster-wide value would reach: they have no value of their own, or one that names their own
-- gate, which calls the cluster's function. `_supabase` is the platform's, and has no Data API.
create or replace function guestpass.databases_using_cluster_setting() returns setof name
language plpgsql stable set search_path = '' as $$
begin
  return query
    select d.datname from pg_database d
    where d.datname not in (current_database(), '_supabase') and d.datallowconn and not d.datistemplate
      and has_database_privilege('authenticator', d.oid, 'connect')
      and not exists (
        select from pg_db_role_setting s, unnest(s.setconfig) setting
        where s.setrole = 'authenticator'::regrole and s.setdatabase = d.oid
          and starts_with(setting, 'pgrst.db_pre_request=') and setting <> 'pgrst.db_pre_request=guestpass_policy.gate'
      )
    order by 1;
end $$;
revoke all on function guestpass.databases_using_cluster_setting from public, anon, authenticated;

-- pg_dumpall leaves out a role's settings for the database `postgres`, and keeps those for other databases
-- and for the cluster. So `postgres` also takes the cluster's, unless that would reach a database without the gate.
create or replace function guestpass.point_pre_request_at_gate() returns void
language plpgsql set search_path = '' as $$
declare
  v_others text;
begin
  perform guestpass.write_pre_request_setting(true, 'guestpass_policy.gate');
  if current_database() <> 'postgres' then
    return;
  end if;
  select string_agg(quote_ident(name), ', ') into v_others from guestpass.databases_using_cluster_setting() name;
  if v_others is null then
    perform guestpass.write_pre_request_setting(false, 'guestpass_policy.gate');
    return;
  end if;
  perform guestpass.restore_cluster_pre_request();
  raise warning 'A restore from pg_dumpall will lose the gate: it is set for this database only, since a cluster-wide setting would also reach %. '
    'Call guestpass.confine_clients() after each restore, or once more after revoking authenticator''s right to connect there.', v_others;
end $$;
revoke all on function guestpass.point_pre_request_at_gate from public, anon, authenticated;

create or replace function guestpass.restore_cluster_pre_request() returns void
language plpgsql set search_path = '' as $$
begin
  if current_database() = 'postgres' and guestpass.pre_request_setting(false) = 'guestpass_policy.gate' then
    perform guestpass.write_pre_request_setting(false, guestpass.host_pre_request(false));
  end if;
end $$;
revoke all on function guestpass.restore_cluster_pre_request from public, anon, authenticated;

-- The host's triggers that Auth's inserts and updates fire. The bits of tgtype are 1 for each row,
-- 2 before, 4 insert, 8 delete and 16 update.
create or replace function guestpass.triggers_that_run_for_clients() returns setof pg_trigger
language plpgsql stable set search_path = '' as $$
begin
  return query
    select * from pg_trigger t
    where t.tgrelid = 'auth.users'::regclass and not t.tgisinternal and t.tgenabled in ('O', 'A') and t.tgtype & 20 <> 0
      and pg_get_triggerdef(t.oid) !~ '(new\.role(\)::text)?|''role''::text\)) IS DISTINCT FROM ''guestpass_client'''
    order by t.tgname;
end $$;
revoke all on function guestpass.triggers_that_run_for_clients from public, anon, authenticated;

-- Auth inserts a client with the placeholder hash, and writes the role, app_metadata and the confirmation
-- just after. A promoted client may still have that hash, but is confirmed and has lost is_client.
--
-- The condition names nothing of guestpass's, so that removing guestpass cannot take the host's trigger with
-- it. It reads the row as JSON, since naming a column stops Auth from changing its type. Postgres does not
-- allow that in a `before` trigger on a table with a generated column.
create or replace function guestpass.not_a_client_condition(p_trigger pg_trigger) returns text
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
revoke all on function guestpass.not_a_client_condition from public, anon, authenticated;

create or replace function guestpass.skip_trigger(p_trigger pg_trigger) returns void
language plpgsql set search_path = '' as $$
declare
  v_not_a_client constant text := guestpass.not_a_client_condition(p_trigger);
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
revoke all on function guestpass.skip_trigger from public, anon, authenticated;

create or replace function guestpass.is_tablo_shown(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_table regclass;
  v_only_when text;
  v_is_shown boolean;
begin
  select relation, only_when into v_table, v_only_when from guestpass.shared_relations
  where only_when is not null and parent is null and relation = guestpass.tablo_table();
  if not found then
    return true;
  end if;
  perform set_config('search_path', 'public, extensions', true);
  execute format(E'select exists (select from %s where %I::text = $1 and (%s\n))', v_table, (guestpass.primary_key(v_table)).name, v_only_when)
  into v_is_shown using p_tablo_id;
  return v_is_shown;
end $$;
revoke all on function guestpass.is_tablo_shown from public, anon, authenticated;

-- PL/pgSQL finds a wrong table or column only when it runs, so each adapter function is run, on a
-- user and tablos that do not exist, and whatever it wrote is undone.
create or replace function guestpass.adapter_problems() returns setof text
language plpgsql set search_path = '' as $$
declare
  v_nobody constant uuid := gen_random_uuid();
  v_probe record;
  v_holds boolean;
begin
  for v_probe in
    select * from (values
      ('tablo_name', false, 'guestpass_host.tablo_name($1) is null and guestpass_host.tablo_name($2::text) is null'),
      ('tablo_role', false, 'guestpass_host.tablo_role($1, $2) is null and guestpass_host.tablo_role($2::text, $2) is null'),
      ('user_name', false, 'guestpass_host.user_name($2) is null'),
      ('is_client', false, 'guestpass_host.is_client($2) is false'),
      ('list_clients', false, 'not exists (select from guestpass_host.list_clients($2::text, $2, 1))'),
      ('mark_client', true, 'guestpass_host.mark_client($2, ''nobody@example.com'') is not null'),
      ('grant_access', true, 'guestpass_host.grant_access($2::text, $2, $2) is not null'),
      ('revoke_access', true, 'guestpass_host.revoke_access($2::text, $2) is not null'),
      ('on_client_created', true, 'count(*) = 1 from guestpass_host.on_client_created($2, ''nobody@example.com''::text)')
    ) probe (name, writes, expectation)
    where name <> 'on_client_created' or to_regproc('guestpass_host.on_client_created') is not null
  loop
    begin
      execute 'select ' || v_probe.expectation into v_holds using 'no such tablo', v_nobody;
      if not v_probe.writes and v_holds is not true then
        return next format('guestpass_host.%s does not answer as it must for a missing tablo or user', v_probe.name);
      end if;
      raise sqlstate 'GP002';
    exception
      when sqlstate 'GP002' then null;
      when others then
        -- A write for nobody may well break a constraint. Only class 42 says that the code is wrong.
        if not v_probe.writes or sqlstate like '42%' then
          return next format('guestpass_host.%s fails: %s', v_probe.name, sqlerrm);
        end if;
    end;
  end loop;
end $$;
revoke all on function guestpass.adapter_problems from public, anon, authenticated;

-- Erasure and RETENTION_DAYS are the exceptions.
create or replace function guestpass.keep_events() returns trigger
language plpgsql set search_path = '' as $$
begin
  if tg_op <> 'TRUNCATE' and current_setting('guestpass.erasing', true) = 'on' then
    return null;
  end if;
  raise insufficient_privilege using message = 'guestpass.events is append-only';
end $$;
revoke all on function guestpass.keep_events from public, anon, authenticated;

-- The address under which a tablo's admins may know a person: today's while they have access, and
-- afterwards the last one in that tablo's history.
create or replace function guestpass.address_known_to(p_tablo_id text, p_user_id uuid) returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.has_access(p_tablo_id, p_user_id) then
    return guestpass.address_of(p_user_id);
  end if;
  return (
    select nullif(email, '') from guestpass.events where user_id = p_user_id and tablo_id = p_tablo_id order by id desc limit 1
  );
end $$;
revoke all on function guestpass.address_known_to from public, anon, authenticated;

-- p_types are those that the API can read. The default is for one that does not say.
create or replace function public.guestpass_list_events(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never',
  p_types text[] default '{invited,notified,resent,renewed,cancelled,completed,removed,mail_failed,mail_bounced}'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_deletion guestpass.deleted_tablos;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_deletion := guestpass.last_deletion(p_tablo_id);
  return json_build_object('rows', array(
    select json_build_object(
      'id', e.id, 'type', e.type, 'email', e.email, 'at', e.at, 'viaOperator', e.via_operator,
      'actorId', e.actor_id,
      'actorEmail', case when has_left then nullif(e.email, '') else guestpass.address_of(e.actor_id) end,
      'actorName', case when not has_left then guestpass.name_of(e.actor_id) end
    )
    from guestpass.events e, lateral (
      select case when e.actor_id = e.user_id then not guestpass.has_access(p_tablo_id, e.user_id) else false end
    ) actor (has_left)
    -- As a range over both columns, this can be served by no index but the tablo's own.
    where (e.tablo_id, e.id) < (p_tablo_id, coalesce(p_after, 9223372036854775807)) and e.tablo_id >= p_tablo_id
      and e.id > v_deletion.last_event_id and (e.invite_id <= v_deletion.last_invite_id) is not true
      and e.type = any (p_types)
    order by e.tablo_id desc, e.id desc
    limit p_limit
  ));
end $$;
revoke all on function public.guestpass_list_events from public, anon, authenticated;
grant execute on function public.guestpass_list_events to service_role;

-- `more` says that a batch was full, and `mayHaveMail` that the sender should look.
create or replace function public.guestpass_mail_tidy(p_schedule json default '{}') returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  c_batch constant integer := 200;
  v_schedule guestpass.schedule;
  v_settled integer;
  v_ends record;
  v_warned integer := 0;
  v_reminded integer := 0;
  v_requeued integer;
  v_has_old_records boolean := false;
begin
  perform guestpass.require_service_role();
  v_schedule := json_populate_record(null::guestpass.schedule, p_schedule);
  -- Policies need it with no server running.
  if v_schedule.default_role <> guestpass.default_role() then
    insert into guestpass.settings (default_role) values (v_schedule.default_role)
    on conflict (is_the_row) do update set default_role = excluded.default_role;
  end if;

  v_settled := guestpass.settle_lapsed_setups(v_schedule.notify_inviter);
  v_ends := guestpass.end_due_access(c_batch);
  if v_schedule.warning_days is not null then
    v_warned := guestpass.warn_of_ends(v_schedule, c_batch);
  end if;
  if v_schedule.reminder_days is not null then
    v_reminded := guestpass.remind(v_schedule, c_batch);
  end if;
  v_requeued := guestpass.requeue_restored_mail(c_batch);
  perform guestpass.prune_mail();
  if v_schedule.retention_days is not null then
    v_has_old_records := guestpass.delete_old_records(v_schedule.retention_days, 5000);
  end if;

  return json_build_object(
    'done', true,
    'more', greatest(v_ends.ended, v_warned, v_reminded, v_requeued) >= c_batch or v_has_old_records,
    'mayHaveMail', v_settled + v_warned + v_reminded + v_requeued > 0,
    'gateProblem', guestpass.gate_problem(),
    'problem', v_ends.problem
  );
end $$;
revoke all on function public.guestpass_mail_tidy from public, anon, authenticated;
grant execute on function public.guestpass_mail_tidy to service_role;

-- Decides what one address gets. Changes nothing.
create or replace function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
returns guestpass.invitee language plpgsql set search_path = '' as $$
declare
  v_account guestpass.account;
begin
  if p_invitee.outcome is not null then
    return p_invitee;
  end if;

  v_account := guestpass.account(p_invitee.user_id);
  p_invitee.outcome := case
    when v_account.user_id is null then 'needs_account'
    when not v_account.is_client then 'email_belongs_to_member'
    when v_account.is_banned then 'account_disabled'
    when exists (select from guestpass.erasures e where e.user_id = v_account.user_id) then 'account_disabled'
    -- Somebody signed up and chose a password without proving that the mailbox is theirs.
    when not v_account.is_confirmed and v_account.is_onboarded then 'email_belongs_to_member'
    -- With autoconfirm on, signing up over an unconfirmed account gives anyone a session for it.
    when not v_account.is_confirmed then 'needs_confirmation'
    when v_account.is_onboarded then 'notification'
    else 'setup'
  end;
  if p_invitee.outcome not in ('setup', 'notification') then
    return p_invitee;
  end if;

  -- A link whose access the host withdrew counts as cancelled, and must not come back to life.
  p_invitee.has_access := guestpass_host.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null;
  if p_invitee.outcome = 'setup' and p_invitee.has_access then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.invite_type = 'setup' and i.expires_at > now()
      and not guestpass.is_invite_of_deleted_tablo(i.tablo_id, i.id);
  end if;

  p_invitee.mail_due := not p_invitee.has_access or not exists (
    select from guestpass.outbox m
    where m.user_id = p_invitee.user_id
      and m.created_at > clock_timestamp() - make_interval(secs => p_terms.cooldown_seconds)
      and m.tablo_id = p_terms.tablo_id and m.kind = p_invitee.outcome and m.email = p_invitee.email
      and m.invite_id is not distinct from p_invitee.live_invite_id
      and m.state not in ('failed', 'dropped') and not guestpass.is_mail_of_deleted_tablo(m)
  );

  if p_invitee.mail_due then
    p_invitee.retry_after := guestpass.mail_limit_wait(p_invitee.user_id, p_terms.mails_per_address);
    if p_invitee.retry_after is not null then
      p_invitee.outcome := 'rate_limited';
    end if;
  end if;
  return p_invitee;
end $$;
revoke all on function guestpass.assess from public, anon, authenticated;

-- The addresses must be normalised and distinct. Gives one result for each, in order.
create or replace function guestpass.invite(p_terms guestpass.terms, p_invitees guestpass.invitee[]) returns json
language plpgsql set search_path = '' as $$
declare
  v_user_ids uuid[] := '{}';
  v_accepted guestpass.invitee[] := '{}';
  v_onboarded uuid[] := '{}';
  v_needs_links boolean := false;
  v_invitee guestpass.invitee;
  v_results json[] := '{}';
begin
  if not guestpass.is_tablo_shown(p_terms.tablo_id, null) then
    perform guestpass.refuse('tablo_not_found', p_sentence => 'Clients cannot see this at present, so nobody can be invited to it.');
  end if;
  for n in 1 .. cardinality(p_invitees) loop
    continue when p_invitees[n].outcome is not null;
    p_invitees[n].user_id := coalesce(p_invitees[n].user_id, guestpass.account_id(p_invitees[n].email));
    if p_invitees[n].user_id is null then
      p_invitees[n].outcome := 'needs_account';
    else
      v_user_ids := v_user_ids || p_invitees[n].user_id;
    end if;
  end loop;

  if v_user_ids <> '{}' then
    perform guestpass.lock_clients(v_user_ids);
    -- Housekeeping may not have come by yet, and a link must not outlive its end date.
    perform guestpass.end_access(p_terms.tablo_id, id) from unnest(v_user_ids) id
    where guestpass.is_past_end(p_terms.tablo_id, id);
    for n in 1 .. cardinality(p_invitees) loop
      v_invitee := guestpass.assess(p_terms, p_invitees[n]);
      p_invitees[n] := v_invitee;
      continue when v_invitee.outcome not in ('setup', 'notification');
      v_accepted := v_accepted || v_invitee;
      if v_invitee.outcome = 'setup' then
        v_needs_links := true;
      -- Only forgot-password and the magic-link days leave an onboarded client with pending rows.
      elsif exists (select from public.client_invites c where c.user_id = v_invitee.user_id and c.is_pending)
        or exists (select from public.client_invites c where c.invited_email = v_invitee.email and c.is_pending)
      then
        v_onboarded := v_onboarded || v_invitee.user_id;
      end if;
    end loop;
  end if;

  if v_onboarded <> '{}' then
    perform guestpass.complete_onboarding(v_onboarded, p_terms.notify_inviter);
  end if;
  if v_needs_links or v_onboarded <> '{}' then
    perform guestpass.ensure_setup_invites(p_terms, v_accepted);
  end if;
  if cardinality(v_accepted) > 0 then
    perform guestpass.ensure_access(p_terms, v_accepted);
    perform guestpass.record_grants(p_terms, v_accepted);
    perform guestpass.queue_invite_mail(p_terms, v_accepted);
  end if;

  foreach v_invitee in array p_invitees loop
    v_results := v_results || json_build_object(
      'email', v_invitee.email,
      'outcome', v_invitee.outcome,
      'userId', v_invitee.user_id,
      'retryAfter', v_invitee.retry_after,
      'authRole', case when v_invitee.outcome = 'needs_account' then guestpass.role_of_new_clients() end,
      -- Bulk's answer has no invites.
      'invite', case when v_invitee.outcome = 'setup' and cardinality(p_invitees) = 1 then guestpass.invite_json(
        guestpass.pending_invite(p_terms.tablo_id, v_invitee.user_id), guestpass.account(v_invitee.user_id),
        guestpass.grant_of(p_terms.tablo_id, v_invitee.user_id)
      ) end
    );
  end loop;
  return json_build_object('results', v_results);
end $$;
revoke all on function guestpass.invite from public, anon, authenticated;

create or replace function public.guestpass_invite(
  p_caller uuid, p_tablo_id text, p_terms json, p_invitees json, p_mfa text default 'never',
  p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
  v_invitees guestpass.invitee[];
  v_counted integer[] := '{}';
  v_fitting integer;
  v_usage guestpass.admin_usage;
  v_results json;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, p_terms);
  v_invitees := array(
    select i from json_populate_recordset(null::guestpass.invitee, p_invitees) i
  );
  for n in 1 .. cardinality(v_invitees) loop
    if guestpass.is_domain_allowed(v_invitees[n].email, v_terms.allowed_domains, v_terms.blocked_domains) then
      v_counted := v_counted || n;
    else
      v_invitees[n].outcome := 'domain_not_allowed';
    end if;
  end loop;
  v_fitting := cardinality(v_counted);

  -- Of many addresses, those that still fit the admin's hour go through.
  if v_fitting > 1 and v_terms.invites_per_admin > 0 then
    select * into v_usage from guestpass.admin_usage
    where admin_id = p_caller and window_start > now() - interval '1 hour';
    v_fitting := least(v_fitting, v_terms.invites_per_admin - coalesce(v_usage.invites, 0));
    if v_fitting <= 0 then
      perform guestpass.refuse_admin(v_usage.window_start);
    end if;
    for n in v_fitting + 1 .. cardinality(v_counted) loop
      v_invitees[v_counted[n]].outcome := 'rate_limited';
      v_invitees[v_counted[n]].retry_after :=
        guestpass.seconds_until(coalesce(v_usage.window_start, now()) + interval '1 hour');
    end loop;
  end if;

  v_results := guestpass.invite(v_terms, v_invitees);
  -- Addresses that still need an account count now, so that none is made beyond the limit. If that
  -- fails, the API calls guestpass_refund_invites.
  perform guestpass.charge_admin(v_terms, v_fitting);
  return v_results;
end $$;
revoke all on function public.guestpass_invite from public, anon, authenticated;
grant execute on function public.guestpass_invite to service_role;

-- Takes back what was counted p_seconds_ago for addresses that an outage then kept from being invited. An
-- hour that has begun since is owed nothing.
create or replace function public.guestpass_refund_invites(p_admin_id uuid, p_count integer, p_seconds_ago double precision)
returns json language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  update guestpass.admin_usage set invites = greatest(invites - p_count, 0)
  where admin_id = p_admin_id and window_start <= now() - make_interval(secs => p_seconds_ago);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_refund_invites from public, anon, authenticated;
grant execute on function public.guestpass_refund_invites to service_role;

-- The error code that says why nobody can accept or resend this invite, or null while somebody can.
-- It is worked out on every call, as Auth and the host change accounts and access without telling us.
create or replace function guestpass.invite_obstacle(p_invite public.client_invites, p_account guestpass.account, p_access_end timestamptz)
returns text language plpgsql stable set search_path = '' as $$
begin
  return case
    -- A client who chose a password through forgot-password still has rows marked pending.
    when p_invite.is_pending is not true or p_account.is_onboarded then 'invite_not_pending'
    -- A magic-link row that never had an account.
    when p_invite.user_id is null then null
    when coalesce(p_account.email, '') = '' then 'invite_not_pending'
    when p_access_end <= now() or guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is null then 'invite_not_pending'
    when not p_account.is_client then 'email_belongs_to_member'
    when p_account.is_banned then 'account_disabled'
  end;
end $$;
revoke all on function guestpass.invite_obstacle from public, anon, authenticated;

create or replace function guestpass.invite_json(p_invite public.client_invites, p_account guestpass.account, p_grant guestpass.grants)
returns json language plpgsql stable set search_path = '' as $$
begin
  return json_build_object(
    'id', p_invite.id,
    -- Where a resend would go.
    'email', coalesce(p_account.email, p_invite.invited_email),
    'status', case
      when p_invite.invite_type = 'setup' and p_invite.expires_at > now()
        and p_account.email = p_invite.invited_email then 'pending'
      else 'expired'
    end,
    -- A host's magic-link table may have allowed nulls.
    'createdAt', coalesce(p_invite.created_at, 'epoch')::timestamptz,
    'expiresAt', coalesce(least(p_invite.expires_at::timestamptz, p_grant.ends_at), p_invite.created_at::timestamptz, 'epoch'),
    'invitedBy', p_invite.invited_by,
    'delivery', p_invite.delivery,
    'lastSignInAt', case when (p_account.last_sign_in_at < p_grant.granted_at) is not true then p_account.last_sign_in_at end
  );
end $$;
revoke all on function guestpass.invite_json from public, anon, authenticated;

create or replace function public.guestpass_list_pending(
  p_caller uuid, p_tablo_id text, p_after bigint, p_limit integer, p_mfa text default 'never'
) returns json
language plpgsql stable security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_row record;
  v_page json[] := '{}';
  -- A cursor is planned to give its first rows fast, so it walks the index and sorts nothing. Subqueries,
  -- unlike joins, stay look-ups however small their tables were when the plan was made.
  v_newest_first no scroll cursor for
    select i as invite,
      (select guestpass.account_of(u, (select c from guestpass.clients c where c.user_id = u.id)) from auth.users u where u.id = i.user_id) as account,
      (select g from guestpass.grants g where g.tablo_id = i.tablo_id and g.user_id = i.user_id) as access
    from public.client_invites i
    where i.tablo_id = p_tablo_id and i.is_pending and i.id < coalesce(p_after, 9223372036854775807)
      and i.id > (select (guestpass.last_deletion(p_tablo_id)).last_invite_id)
    order by i.id desc;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  open v_newest_first;
  while cardinality(v_page) < p_limit loop
    fetch v_newest_first into v_row;
    exit when not found;
    continue when guestpass.invite_obstacle(v_row.invite, v_row.account, (v_row.access).ends_at) is not null;
    v_page := v_page || guestpass.invite_json(v_row.invite, v_row.account, v_row.access);
  end loop;
  close v_newest_first;
  return json_build_object('rows', v_page);
end $$;
revoke all on function public.guestpass_list_pending from public, anon, authenticated;
grant execute on function public.guestpass_list_pending to service_role;

-- The tablo's invite as it is once its account is locked.
create or replace function guestpass.lock_invite(p_tablo_id text, p_invite_id bigint) returns public.client_invites
language plpgsql set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id;
  perform guestpass.lock_clients(array[coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email))]);
  select * into v_invite from public.client_invites where id = p_invite_id and tablo_id = p_tablo_id for no key update;
  if not found or guestpass.is_invite_of_deleted_tablo(p_tablo_id, p_invite_id) then
    perform guestpass.refuse('invite_not_found');
  end if;
  return v_invite;
end $$;
revoke all on function guestpass.lock_invite from public, anon, authenticated;

-- An invite that has an obstacle can still be cancelled, as a ban, say, may be lifted.
create or replace function public.guestpass_cancel(
  p_caller uuid, p_tablo_id text, p_invite_id bigint, p_mfa text default 'never', p_via_operator boolean default false
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_invite public.client_invites;
  v_lease_until timestamptz;
  v_email text;
begin
  perform guestpass.require_service_role();
  perform guestpass.require_admin(p_caller, p_mfa, p_tablo_id);
  v_invite := guestpass.lock_invite(p_tablo_id, p_invite_id);
  if v_invite.cancelled_at is not null then
    return json_build_object('done', true);
  end if;

  -- The lease is read before the password: it outlasts the write to Auth, which takes no lock of ours.
  select lease_until into v_lease_until from guestpass.clients
  where user_id = v_invite.user_id and lease_until > clock_timestamp();
  if v_invite.is_pending is not true
    or ((guestpass.account(v_invite.user_id)).is_onboarded and guestpass.has_access(p_tablo_id, v_invite.user_id))
  then
    perform guestpass.refuse('invite_not_pending');
  elsif v_invite.used_at is not null and v_lease_until is not null then
    perform guestpass.refuse('setup_in_progress', guestpass.seconds_until(v_lease_until));
  end if;

  v_email := coalesce(guestpass.address_known_to(p_tablo_id, v_invite.user_id), v_invite.invited_email);
  update public.client_invites set is_pending = false, cancelled_at = now() where id = v_invite.id;
  -- A magic-link row may have no account noted, and still one that was let in.
  perform guestpass.withdraw(p_tablo_id, coalesce(v_invite.user_id, guestpass.account_id(v_invite.invited_email)));
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  values (p_tablo_id, 'cancelled', v_email, v_invite.user_id, v_invite.id, p_caller, p_via_operator);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_cancel from public, anon, authenticated;
grant execute on function public.guestpass_cancel to service_role;

create or replace function guestpass.pending_invite(p_tablo_id text, p_user_id uuid) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending
  -- An earlier one may be a deleted tablo's.
  order by id desc limit 1;
  return v_invite;
end $$;
revoke all on function guestpass.pending_invite from public, anon, authenticated;

create or replace function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass_host.tablo_name(p_terms.tablo_id);
  v_inviter_email constant text := guestpass.address_of(p_terms.invited_by);
  v_inviter_name constant text := coalesce(guestpass.name_of(p_terms.invited_by), v_inviter_email);
begin
  -- It was deleted after the caller's right to it was checked.
  if v_tablo_name is null then
    perform guestpass.refuse('tablo_not_found');
  end if;
  with due as materialized (
    select i.email, i.user_id, i.outcome, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale, g.ends_at, g.ends_offset
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c,
      guestpass.grant_of(p_terms.tablo_id, i.user_id) g
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
      expires_at, access_ends_at, access_ends_offset, personal_message
    )
    select outcome, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email,
      case when invite_id is not null then least(expires_at, ends_at) end, ends_at, ends_offset, p_terms.personal_message
    from due
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  select
    p_terms.tablo_id,
    case
      when outcome = 'notification' then 'notified'
      when p_terms.event_type is not null then p_terms.event_type
      when live_invite_id is null then 'invited'
      else 'resent'
    end,
    email, user_id, invite_id, p_terms.actor_id, p_terms.via_operator is true
  from due;
end $$;
revoke all on function guestpass.queue_invite_mail from public, anon, authenticated;

-- Withdraws the access of a locked client whose end date has come.
create or replace function guestpass.end_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  if (guestpass.account(p_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  -- Somebody whom the host has since made a member, or shut out, loses nothing now.
  if guestpass_host.is_client(p_user_id) and guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null then
    insert into guestpass.events (tablo_id, type, email, user_id)
    values (p_tablo_id, 'access_ended', coalesce(guestpass.address_known_to(p_tablo_id, p_user_id), ''), p_user_id);
  end if;
  update public.client_invites set is_pending = false, access_ended_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id
    and cancelled_at is null and setup_completed_at is null and access_ended_at is null;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.end_access from public, anon, authenticated;

-- Warns a locked client and their inviter, or gives false if that has to wait. An address that must not be
-- mailed does not keep the inviter from being warned.
create or replace function guestpass.queue_warnings(p_grant guestpass.grants, p_schedule guestpass.schedule) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_grant.user_id);
  v_reason constant text := guestpass.reason_not_to_mail('access_ending', p_grant.tablo_id, v_account, p_schedule);
begin
  if v_reason not in ('undeliverable', 'domain_not_allowed') then
    return false;
  elsif v_reason is null then
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at, access_ends_offset
    ) values (
      'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
      guestpass_host.tablo_name(p_grant.tablo_id), guestpass.inviter_name(p_grant.invited_by),
      guestpass.address_of(p_grant.invited_by), p_grant.ends_at, p_grant.ends_offset
    );
  end if;
  perform guestpass.tell_inviter(
    'client_access_ending', p_grant.tablo_id, p_grant.user_id, v_account.email, p_grant.invited_by
  );
  return true;
end $$;
revoke all on function guestpass.queue_warnings from public, anon, authenticated;

-- warned_day is the nearest of the warning days that this end date has been warned of, so days that were
-- missed give one warning between them. Warnings that had to wait take turns after the new ones. Gives how
-- many end dates it warned of, or saw for the first time.
create or replace function guestpass.warn_of_ends(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_due record;
  v_grant guestpass.grants;
  v_is_warned boolean;
  v_count integer := 0;
begin
  for v_due in
    select g.tablo_id, g.user_id, g.ends_at, g.warned_day, nearest.day
    from guestpass.grants g, lateral (
      select min(d) from unnest(p_schedule.warning_days) d where g.ends_at <= now() + d * interval '24 hours'
    ) nearest (day)
    where g.ends_at > now() and g.ends_at <= now() + (select max(d) from unnest(p_schedule.warning_days) d) * interval '24 hours'
      and (g.warned_day <= nearest.day) is not true
    order by g.warning_deferred_at nulls first, g.ends_at limit p_limit
  loop
    continue when not guestpass.try_lock_client(v_due.user_id);
    v_grant := guestpass.grant_of(v_due.tablo_id, v_due.user_id);
    continue when (v_grant.ends_at, v_grant.warned_day) is distinct from (v_due.ends_at, v_due.warned_day);
    v_is_warned := guestpass.queue_warnings(v_grant, p_schedule);
    update guestpass.grants set
      warned_day = case when v_is_warned then v_due.day else warned_day end,
      warning_deferred_at = case when not v_is_warned then now() end
    where tablo_id = v_due.tablo_id and user_id = v_due.user_id;
    v_count := v_count + (v_is_warned or v_grant.warning_deferred_at is null)::integer;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.warn_of_ends from public, anon, authenticated;

-- The account's address and its earlier ones, but for any that is somebody else's by now.
create or replace function guestpass.addresses_of(p_user_id uuid) returns text[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select email from (
      select guestpass.address_of(p_user_id)
      union select invited_email from public.client_invites where user_id = p_user_id
      union select coalesce(client_email, email) from guestpass.outbox where user_id = p_user_id
      union select email from guestpass.events where user_id = p_user_id
    ) known (email)
    where email like '%@%' and coalesce(guestpass.account_id(email), p_user_id) = p_user_id
  );
end $$;
revoke all on function guestpass.addresses_of from public, anon, authenticated;

create or replace function guestpass.erase_from_history(p_user_ids uuid[], p_addresses text[]) returns void
language plpgsql set search_path = '' as $$
begin
  perform set_config('guestpass.erasing', 'on', true);
  update guestpass.events set
    email = case when user_id = any (p_user_ids) or email = any (p_addresses) then '' else email end,
    user_id = case when user_id <> all (p_user_ids) then user_id end,
    actor_id = case when actor_id <> all (p_user_ids) then actor_id end
  where user_id = any (p_user_ids) or actor_id = any (p_user_ids) or email = any (p_addresses);
  perform set_config('guestpass.erasing', '', true);
end $$;
revoke all on function guestpass.erase_from_history from public, anon, authenticated;

-- True for a client, also one whom Auth has deleted or soft-deleted.
create or replace function guestpass.is_erasable(p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if exists (select from auth.users where id = p_user_id) then
    return coalesce((guestpass.account(p_user_id)).is_client, guestpass_host.is_client(p_user_id));
  end if;
  return exists (select from guestpass.erasures where user_id = p_user_id)
    or exists (select from guestpass.events where user_id = p_user_id);
end $$;
revoke all on function guestpass.is_erasable from public, anon, authenticated;

-- Forgets these clients and all their addresses, and p_email too unless it is null.
create or replace function guestpass.erase(p_user_ids uuid[], p_email text) returns void
language plpgsql set search_path = '' as $$
declare
  v_addresses constant text[] := array(
    select unnest(guestpass.addresses_of(id)) from unnest(p_user_ids) id union select p_email where p_email is not null
  );
  v_others constant uuid[] := guestpass.clients_mentioning(v_addresses);
begin
  perform guestpass.lock_clients(v_others || p_user_ids);
  -- Asked under the lock, as a promotion may have come first.
  if exists (select from unnest(p_user_ids) id where not guestpass.is_erasable(id)) then
    perform guestpass.refuse('client_not_found');
  end if;

  insert into guestpass.erasures as e (user_id, address_digest)
  select id, sha256(convert_to(coalesce(p_email, guestpass.address_of(id)), 'UTF8')) from unnest(p_user_ids) id
  on conflict (user_id) do update set address_digest = coalesce(excluded.address_digest, e.address_digest);
  perform guestpass.withdraw(tablo_id, id) from unnest(p_user_ids) id, guestpass.known_tablos(id) tablo_id;
  delete from guestpass.outbox where user_id = any (p_user_ids);
  delete from public.client_invites where user_id = any (p_user_ids);
  perform guestpass.erase_mentions(address, v_others) from unnest(v_addresses) address;
  perform guestpass.erase_from_history(p_user_ids, v_addresses);
end $$;
revoke all on function guestpass.erase from public, anon, authenticated;

create or replace function public.guestpass_begin_erasure(p_user_id uuid) returns json
language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  perform guestpass.erase(array[p_user_id], null);
  return json_build_object('done', true);
end $$;
revoke all on function public.guestpass_begin_erasure from public, anon, authenticated;
grant execute on function public.guestpass_begin_erasure to service_role;

-- Gives the accounts for Auth to delete: the address's own, and deleted ones that had it. Somebody who has
-- moved to another address keeps their account.
create or replace function public.guestpass_begin_erasure_by_address(p_email text) returns json
language plpgsql security definer set search_path = '' as $$
declare
  v_holder uuid;
  v_user_ids uuid[];
begin
  perform guestpass.require_service_role();
  -- Not by guestpass.account_id alone, which leaves out members who sign in by SSO.
  v_holder := coalesce(guestpass.account_id(p_email), (select id from auth.users where lower(email) = p_email limit 1));
  v_user_ids := array(
    select v_holder where v_holder is not null
    union
    select user_id from (
      select user_id from guestpass.events where email = p_email
      union select user_id from public.client_invites where invited_email = p_email
      union select user_id from guestpass.erasures where address_digest = sha256(convert_to(p_email, 'UTF8'))
    ) earlier
    where (guestpass.account(user_id)).user_id is null and guestpass.is_erasable(user_id)
  );
  if v_user_ids = '{}' and not exists (select from guestpass.events where email = p_email)
    and guestpass.clients_mentioning(array[p_email]) = '{}'
  then
    perform guestpass.refuse('client_not_found');
  end if;
  perform guestpass.erase(v_user_ids, p_email);
  return json_build_object('rows', v_user_ids);
end $$;
revoke all on function public.guestpass_begin_erasure_by_address from public, anon, authenticated;
grant execute on function public.guestpass_begin_erasure_by_address to service_role;

-- All null without a row. A plan made while the table was nearly empty would scan it for every address of
-- the first bulk.
create or replace function guestpass.grant_of(p_tablo_id text, p_user_id uuid) returns guestpass.grants
language plpgsql stable set search_path = '' set enable_seqscan = off as $$
begin
  return (select g from guestpass.grants g where tablo_id = p_tablo_id and user_id = p_user_id);
end $$;
revoke all on function guestpass.grant_of from public, anon, authenticated;

create or replace function guestpass.access_end(p_tablo_id text, p_user_id uuid) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return (guestpass.grant_of(p_tablo_id, p_user_id)).ends_at;
end $$;
revoke all on function guestpass.access_end from public, anon, authenticated;

-- True from the end date until guestpass.end_access has tidied up.
create or replace function guestpass.is_past_end(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((guestpass.grant_of(p_tablo_id, p_user_id)).ends_at <= now(), false);
end $$;
revoke all on function guestpass.is_past_end from public, anon, authenticated;

-- Gives a locked client the role of p_terms unless that is null, and with p_sets_end its end date.
create or replace function guestpass.change_grant(p_terms guestpass.terms, p_user_id uuid, p_sets_end boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_old constant guestpass.grants := guestpass.grant_of(p_terms.tablo_id, p_user_id);
begin
  if not p_sets_end then
    p_terms.access_ends_at := v_old.ends_at;
    p_terms.access_ends_offset := v_old.ends_offset;
  end if;
  insert into guestpass.grants as g (tablo_id, user_id, role, ends_at, ends_offset)
  values (p_terms.tablo_id, p_user_id, p_terms.role, p_terms.access_ends_at, p_terms.access_ends_offset)
  on conflict (tablo_id, user_id) do update set
    role = coalesce(excluded.role, g.role),
    ends_at = excluded.ends_at,
    ends_offset = excluded.ends_offset,
    warned_day = case when g.ends_at = excluded.ends_at then g.warned_day end;

  if p_terms.role <> coalesce(v_old.role, guestpass.default_role()) or p_terms.access_ends_at is distinct from v_old.ends_at then
    insert into guestpass.events (tablo_id, type, email, user_id, actor_id, via_operator)
    values (
      p_terms.tablo_id, 'changed', coalesce(guestpass.address_of(p_user_id), ''), p_user_id,
      p_terms.actor_id, p_terms.via_operator
    );
  end if;
end $$;
revoke all on function guestpass.change_grant from public, anon, authenticated;

-- Whoever had access keeps what the invite does not name. Anyone else starts afresh, as the host may
-- have withdrawn their access without telling guestpass.
create or replace function guestpass.record_grants(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_invitee guestpass.invitee;
begin
  foreach v_invitee in array p_invitees loop
    if not v_invitee.has_access then
      insert into guestpass.grants (tablo_id, user_id, role, ends_at, ends_offset, invited_by, locale, granted_at)
      values (
        p_terms.tablo_id, v_invitee.user_id, coalesce(p_terms.role, p_terms.default_role), p_terms.access_ends_at,
        p_terms.access_ends_offset, p_terms.invited_by, p_terms.locale, now()
      )
      on conflict (tablo_id, user_id) do update set
        role = excluded.role, ends_at = excluded.ends_at, ends_offset = excluded.ends_offset, warned_day = null,
        invited_by = excluded.invited_by, locale = excluded.locale, granted_at = excluded.granted_at;
      continue;
    end if;

    insert into guestpass.grants as g (tablo_id, user_id, invited_by, locale)
    values (p_terms.tablo_id, v_invitee.user_id, p_terms.invited_by, p_terms.locale)
    on conflict (tablo_id, user_id) do update set
      invited_by = coalesce(g.invited_by, excluded.invited_by), locale = coalesce(excluded.locale, g.locale);
    if p_terms.role is not null or p_terms.access_ends_at is not null then
      perform guestpass.change_grant(p_terms, v_invitee.user_id, p_terms.access_ends_at is not null);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_grants from public, anon, authenticated;

-- A null p_role keeps the role. p_ends_at counts only with p_sets_end, and null then lifts the end.
create or replace function public.guestpass_change_client(
  p_caller uuid, p_tablo_id text, p_user_id uuid, p_role text, p_sets_end boolean, p_ends_at timestamptz,
  p_mfa text, p_via_operator boolean, p_ends_offset integer default null
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_terms guestpass.terms;
begin
  perform guestpass.require_service_role();
  v_terms := guestpass.admin_terms(p_caller, p_mfa, p_via_operator, p_tablo_id, '{}');
  v_terms.role := p_role;
  v_terms.access_ends_at := p_ends_at;
  v_terms.access_ends_offset := p_ends_offset;
  perform guestpass.lock_clients(array[p_user_id]);
  if ((guestpass.account(p_user_id)).is_client and guestpass.has_access(p_tablo_id, p_user_id)) is not true then
    perform guestpass.refuse('client_not_found');
  end if;

  perform guestpass.change_grant(v_terms, p_user_id, p_sets_end);
  return guestpass.client_json(p_tablo_id, p_user_id);
end $$;
revoke all on function public.guestpass_change_client from public, anon, authenticated;
grant execute on function public.guestpass_change_client to service_role;

-- The row belongs to the client whom it is about: it is under their lock, and goes with their account.
create or replace function guestpass.tell_inviter(
  p_kind text, p_tablo_id text, p_client_id uuid, p_client_email text, p_inviter_id uuid
) returns void language plpgsql set search_path = '' as $$
declare
  v_address constant text := guestpass.admin_address(p_tablo_id, p_inviter_id);
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_client_id);
begin
  if v_address is not null then
    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, tablo_name, inviter_name, access_ends_at, access_ends_offset
    ) values (
      p_kind, p_client_id, p_inviter_id, v_address, p_client_email, p_tablo_id,
      coalesce(guestpass_host.tablo_name(p_tablo_id), ''), guestpass.inviter_name(p_inviter_id),
      v_grant.ends_at, v_grant.ends_offset
    );
  end if;
end $$;
revoke all on function guestpass.tell_inviter from public, anon, authenticated;

-- Whether a run of the characters that an address may hold names this address. Punctuation may precede
-- it, as in 'lee@x.test' or to=lee@x.test, but ann.lee@x.test is somebody else's.
create or replace function guestpass.names_address(p_word text, p_address text) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_prefix constant text := left(p_word, -length(p_address));
begin
  return lower(right(p_word, length(p_address))) = p_address and (
    v_prefix = '' or (v_prefix !~ '[a-zA-Z0-9À-ɏ]([.''-]|[_+]*)$' and guestpass.account_id(lower(p_word)) is null)
  );
end $$;
revoke all on function guestpass.names_address from public, anon, authenticated;

create or replace function guestpass.without_address(p_text text, p_address text) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_local constant text := 'a-zA-Z0-9À-ɏ.!#$%&''*+/=?^_`{|}~-';
  c_word constant text := format('[%s]+(?:@%s(?:(?:\.|-+)%2$s)*)?|[^%1$s]+', c_local, '[a-zA-Z0-9À-ɏ]+');
begin
  if p_text is null or strpos(lower(p_text), p_address) = 0 then
    return p_text;
  end if;
  return (
    select string_agg(
      case when guestpass.names_address(word[1], p_address) then left(word[1], -length(p_address)) || '[…]' else word[1] end,
      '' order by place
    )
    from regexp_matches(p_text, c_word, 'g') with ordinality words (word, place)
  );
end $$;
revoke all on function guestpass.without_address from public, anon, authenticated;

-- The clients whose invites or mail hold one of these addresses. No index can serve this.
create or replace function guestpass.clients_mentioning(p_addresses text[]) returns uuid[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct user_id
    from unnest(p_addresses) address, (
      select user_id, concat_ws(' ', email, client_email, inviter_email, inviter_name, tablo_name, personal_message)
      from guestpass.outbox
      union all
      select user_id, concat_ws(' ', invited_email, personal_message) from public.client_invites
    ) stored (user_id, words)
    where case when strpos(lower(words), address) > 0 then guestpass.without_address(words, address) <> words end
  );
end $$;
revoke all on function guestpass.clients_mentioning from public, anon, authenticated;

-- Takes an address out of the rows of these locked clients, and deletes its invites that have no account.
create or replace function guestpass.erase_mentions(p_address text, p_user_ids uuid[]) returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.outbox where user_id = any (p_user_ids) and p_address in (email, client_email);
  update guestpass.outbox set
    inviter_email = nullif(inviter_email, p_address),
    inviter_name = guestpass.without_address(inviter_name, p_address),
    tablo_name = guestpass.without_address(tablo_name, p_address),
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);

  delete from public.client_invites where invited_email = p_address and user_id is null;
  update public.client_invites set
    invited_email = case when invited_email = p_address then '[…]' else invited_email end,
    personal_message = guestpass.without_address(personal_message, p_address)
  where user_id = any (p_user_ids);
end $$;
revoke all on function guestpass.erase_mentions from public, anon, authenticated;

create or replace function guestpass.is_worth_a_reminder(p_invite public.client_invites, p_schedule guestpass.schedule) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.link_state(p_invite) = 'live' and p_invite.delivery in ('sent', 'delivered')
    and guestpass.reason_not_to_mail('reminder', p_invite.tablo_id, guestpass.account(p_invite.user_id), p_schedule) is null;
end $$;
revoke all on function guestpass.is_worth_a_reminder from public, anon, authenticated;

create or replace function guestpass.queue_reminder(p_invite public.client_invites) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_invite.tablo_id, p_invite.user_id);
begin
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
    expires_at, access_ends_at, access_ends_offset, personal_message
  ) values (
    'reminder', p_invite.user_id, p_invite.invited_email, p_invite.tablo_id, p_invite.id, p_invite.locale,
    guestpass_host.tablo_name(p_invite.tablo_id), guestpass.inviter_name(p_invite.invited_by),
    guestpass.address_of(p_invite.invited_by), guestpass.link_expiry(p_invite),
    v_grant.ends_at, v_grant.ends_offset, p_invite.personal_message
  );
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_invite.tablo_id, 'reminded', p_invite.invited_email, p_invite.user_id, p_invite.id);
end $$;
revoke all on function guestpass.queue_reminder from public, anon, authenticated;

-- An invite that is seen for the first time is owed nothing for the days behind it, and days that were
-- missed give one reminder between them. Gives how many invites it dealt with.
create or replace function guestpass.remind(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_seen public.client_invites;
  v_invite public.client_invites;
  v_count integer := 0;
begin
  for v_seen in select * from guestpass.invites_to_look_at(p_schedule.reminder_days, p_limit) loop
    continue when not guestpass.try_lock_client(v_seen.user_id);
    update public.client_invites set reminded_day = guestpass.day_of(v_seen)
    where id = v_seen.id and reminded_day is not distinct from v_seen.reminded_day
    returning * into v_invite;
    continue when not found;
    v_count := v_count + 1;
    if v_seen.reminded_day is not null and guestpass.is_worth_a_reminder(v_invite, p_schedule) then
      perform guestpass.queue_reminder(v_invite);
    end if;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.remind from public, anon, authenticated;

-- Deletes up to p_limit old events and as many old invites that have ended, and says whether more may be
-- left. An expired invite has not ended while it is on the admin's list, as its access stands.
create or replace function guestpass.delete_old_records(p_days integer, p_limit integer) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_cutoff constant timestamptz := now() - p_days * interval '24 hours';
  v_events constant bigint[] := array(
    select id from guestpass.events where at < v_cutoff order by at limit p_limit for update skip locked
  );
  v_ended constant bigint[] := array(
    (select id from public.client_invites where is_pending is not true and created_at < v_cutoff order by created_at limit p_limit)
    union all
    select i.id from guestpass.deleted_tablos d
    join public.client_invites i on i.tablo_id = d.tablo_id and i.is_pending and i.id <= d.last_invite_id
    where i.created_at < v_cutoff
    limit p_limit
  );
  v_deleted integer;
begin
  perform set_config('guestpass.erasing', 'on', true);
  delete from guestpass.events where id = any (v_events);
  perform set_config('guestpass.erasing', '', true);

  delete from public.client_invites where id = any (array(
    select id from public.client_invites i
    where id = any (v_ended)
      -- A password that is on its way, or a queued mail, still needs the row.
      and not exists (select from guestpass.clients c where c.user_id = i.user_id and c.lease_until is not null)
      and not exists (select from guestpass.outbox m where m.user_id = i.user_id and m.invite_id = i.id and m.state = 'queued')
    for update skip locked
  ));
  get diagnostics v_deleted = row_count;
  return greatest(cardinality(v_events), v_deleted) >= p_limit;
end $$;
revoke all on function guestpass.delete_old_records from public, anon, authenticated;

-- The reason not to send the client a timed mail of this kind now, or null. A sender has no schedule, and
-- passes null for it.
create or replace function guestpass.reason_not_to_mail(
  p_kind text, p_tablo_id text, p_client guestpass.account, p_schedule guestpass.schedule
) returns text language plpgsql stable set search_path = '' as $$
begin
  return case
    when not guestpass.can_be_mailed(p_tablo_id, p_client) then 'no_access'
    when p_kind = 'reminder' and p_client.last_sign_in_at is not null then 'has_signed_in'
    -- A warning links to the tablo's page.
    when p_kind = 'access_ending' and not p_client.is_onboarded and p_client.last_sign_in_at is null then 'cannot_sign_in'
    -- For reminders, guestpass.day_of keeps the same distance from the invite's mail.
    when p_kind = 'access_ending' and exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.created_at > now() - interval '6 hours' and m.tablo_id = p_tablo_id
        and m.kind in ('setup', 'notification', 'reminder') and m.state not in ('failed', 'dropped')
        and m.access_ends_at = guestpass.access_end(p_tablo_id, p_client.user_id)
    ) then 'just_told'
    -- A bounce or a complaint is about the address, whichever tablo the mail was for.
    when exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.email = p_client.email and m.state in ('bounced', 'complained')
    ) then 'undeliverable'
    when not guestpass.is_domain_allowed(p_client.email, p_schedule.allowed_domains, p_schedule.blocked_domains)
      then 'domain_not_allowed'
  end;
end $$;
revoke all on function guestpass.reason_not_to_mail from public, anon, authenticated;

-- 'live', or the error code that says why the link does not work. It is worked out on every call,
-- because Auth and the host change passwords, addresses and tablos without telling guestpass.
create or replace function guestpass.link_state(p_invite public.client_invites) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_invite.user_id);
  v_has_access boolean;
begin
  if (v_account.is_client and v_account.email = p_invite.invited_email) is not true
    or guestpass.is_invite_of_deleted_tablo(p_invite.tablo_id, p_invite.id)
    or not guestpass.is_tablo_shown(p_invite.tablo_id, p_invite.user_id)
  then
    return 'invite_not_found';
  end if;
  v_has_access := guestpass_host.tablo_role(p_invite.tablo_id, p_invite.user_id) is not null;
  return case
    when not v_has_access and guestpass_host.tablo_name(p_invite.tablo_id) is null then 'invite_not_found'
    when p_invite.cancelled_at is not null then 'invite_cancelled'
    when v_account.is_banned then 'account_disabled'
    when v_account.is_onboarded or p_invite.setup_completed_at is not null then 'invite_used'
    when guestpass.has_outlived_access(p_invite) then 'invite_expired'
    when not v_has_access then 'invite_cancelled'
    when not p_invite.is_pending or p_invite.expires_at <= now() then 'invite_expired'
    else 'live'
  end;
end $$;
revoke all on function guestpass.link_state from public, anon, authenticated;

-- The version of the body that a sender must write for this mail, where p_newest is the newest that it can.
-- Version 2 adds the header Auto-Submitted and writes an end date in the admin's offset.
-- An invitation with no end date is the same in both.
create or replace function guestpass.body_version_for(p_mail guestpass.outbox, p_newest integer) returns integer
language plpgsql immutable set search_path = '' as $$
begin
  return case
    when p_mail.attempts > p_mail.unsent_attempts then least(p_mail.body_version, p_newest)
    when p_mail.kind in ('setup', 'notification') and p_mail.access_ends_at is null then 1
    else p_newest
  end;
end $$;
revoke all on function guestpass.body_version_for from public, anon, authenticated;

-- Whether an older sender must leave this mail's request to a newer one. After a rollback there is no
-- newer one, so this ends when Resend has forgotten the key.
create or replace function guestpass.needs_newer_sender(p_mail guestpass.outbox, p_body_version integer) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  if p_mail.attempts = p_mail.unsent_attempts or p_mail.next_attempt_at < now() - interval '25 hours' then
    return false;
  end if;
  return p_mail.body_version > p_body_version
    or exists (select from guestpass.outbox where batch_id = p_mail.batch_id and body_version > p_body_version);
end $$;
revoke all on function guestpass.needs_newer_sender from public, anon, authenticated;

-- Locks the mail of up to p_limit requests, and says which batch each is in, if any.
create or replace function guestpass.plan_requests(p_limit integer, p_kinds text[], p_batch_size integer, p_body_version integer)
returns table (mail_id uuid, batch uuid)
language plpgsql set search_path = '' as $$
declare
  v_due constant guestpass.outbox[] := array(
    select m from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (attempts = 0 or not guestpass.needs_newer_sender(m, p_body_version))
    order by next_attempt_at
    limit p_limit * p_batch_size
    for update skip locked
  );
begin
  return query
    with due as materialized (
      select m.id, m.batch_id, m.next_attempt_at, m.created_at,
        case when m.attempts = m.unsent_attempts and cardinality(v_due) > 1 then
          guestpass.is_mail_current(m, guestpass.invite_of(m))
        end as can_join
      from unnest(v_due) m
    ), placed as (
      select *, case
        when batch_id is not null then batch_id::text
        when can_join then ((row_number() over (partition by can_join order by next_attempt_at, created_at) - 1) / p_batch_size)::text
        else id::text
      end as request
      from due
    ), requests as materialized (
      select array_agg(id) as ids, batch_id as old_batch, case when count(*) > 1 then gen_random_uuid() end as new_batch
      from placed group by request, batch_id
      order by min(next_attempt_at), min(created_at)
      limit p_limit
    )
    select unnest(ids), new_batch from requests where old_batch is null
    union all
    -- The rest of a batch goes with whichever of its mails fell due.
    select rest.id, old_batch from requests, lateral (
      select id from guestpass.outbox where batch_id = old_batch and state = 'queued' for update skip locked
    ) rest;
end $$;
revoke all on function guestpass.plan_requests from public, anon, authenticated;

-- Leases the mail of up to p_limit requests. A batch comes whole, also with mails that have ended since
-- its first try, as its body must not change.
create or replace function guestpass.claim_batches(
  p_limit integer, p_lease_seconds integer, p_kinds text[], p_batch_size integer, p_body_version integer
) returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_ids uuid[];
  v_batches uuid[];
begin
  select array_agg(mail_id), array_agg(batch) into v_ids, v_batches
  from guestpass.plan_requests(p_limit, p_kinds, p_batch_size, p_body_version);
  update guestpass.outbox m set
    attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
    batch_id = v_batches[array_position(v_ids, id)], body_version = guestpass.body_version_for(m, p_body_version)
  where id = any (v_ids);
  return array(select m from guestpass.outbox m where id = any (v_ids) and batch_id is null)
    || array(select m from guestpass.outbox m where batch_id = any (v_batches));
end $$;
revoke all on function guestpass.claim_batches from public, anon, authenticated;

-- For a sender that could not write a batch at its first lease. If another has leased it since, that one
-- may have sent it.
create or replace function guestpass.dissolve_batch(p_mail_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_batch constant uuid := (select batch_id from guestpass.outbox where id = p_mail_id);
begin
  perform from guestpass.outbox where batch_id = v_batch for update;
  if 1 = (select max(attempts - unsent_attempts) from guestpass.outbox where batch_id = v_batch) then
    update guestpass.outbox set batch_id = null where batch_id = v_batch;
  end if;
end $$;
revoke all on function guestpass.dissolve_batch from public, anon, authenticated;

create or replace function guestpass.can_be_mailed(p_tablo_id text, p_client guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (p_client.is_client and not p_client.is_banned and p_client.email <> '') is true
    and guestpass.has_access(p_tablo_id, p_client.user_id) and guestpass.is_tablo_shown(p_tablo_id, p_client.user_id);
end $$;
revoke all on function guestpass.can_be_mailed from public, anon, authenticated;

-- False as well once it has waited for longer than any link lives.
create or replace function guestpass.is_mail_current(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_client constant guestpass.account := guestpass.account(p_mail.user_id);
  v_address constant text := case
    when p_mail.recipient_id is null then v_client.email
    else guestpass.admin_address(p_mail.tablo_id, p_mail.recipient_id)
  end;
begin
  if v_address is distinct from p_mail.email or p_mail.created_at <= now() - interval '30 days' then
    return false;
  elsif p_mail.kind = 'password_set' then
    return true;
  elsif guestpass.is_mail_of_deleted_tablo(p_mail) then
    return false;
  elsif p_mail.kind in ('invite_accepted', 'invite_failed') then
    return guestpass.is_tablo_shown(p_mail.tablo_id, p_mail.user_id);
  end if;
  return guestpass.can_be_mailed(p_mail.tablo_id, v_client) and (case p_mail.kind
    -- A client who has a password by now still has to hear of this tablo; the link leads to sign-in.
    when 'setup' then p_invite.id is not null
      and (v_client.is_onboarded or (p_invite.is_pending and p_invite.expires_at > now()))
    when 'notification' then true
    when 'reminder' then guestpass.is_worth_a_reminder(p_invite, null)
    when 'access_ending' then p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
      and guestpass.reason_not_to_mail(p_mail.kind, p_mail.tablo_id, v_client, null) is null
    else p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
  end) is true;
end $$;
revoke all on function guestpass.is_mail_current from public, anon, authenticated;

-- A claimed mail as the sender needs it.
create or replace function guestpass.mail_json(p_mail guestpass.outbox) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_invite constant public.client_invites := guestpass.invite_of(p_mail);
  v_ends_offset constant integer := coalesce(p_mail.access_ends_offset, 0);
  -- A link that ends with the access is said to end on the same day.
  v_expires_offset constant integer := case when p_mail.expires_at = p_mail.access_ends_at then v_ends_offset else 0 end;
begin
  return json_build_object(
    'id', p_mail.id,
    'kind', p_mail.kind,
    'attempt', p_mail.attempts,
    'batchId', p_mail.batch_id,
    'isDayOld', p_mail.created_at < now() - interval '25 hours',
    'obsolete', p_mail.state <> 'queued' or not guestpass.is_mail_current(p_mail, v_invite),
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'locale', p_mail.locale,
    'tabloId', p_mail.tablo_id,
    'tabloName', p_mail.tablo_name,
    'inviterName', p_mail.inviter_name,
    'inviterEmail', p_mail.inviter_email,
    'expiresAt', p_mail.expires_at,
    'expiresOffset', v_expires_offset,
    'accessEndsAt', p_mail.access_ends_at at time zone 'UTC',
    'accessEndsOn', to_char((p_mail.access_ends_at at time zone 'UTC') + make_interval(mins => v_ends_offset), 'YYYY-MM-DD'),
    'accessEndsOffset', v_ends_offset,
    'message', p_mail.personal_message,
    'clientEmail', p_mail.client_email,
    'link', case when v_invite.token_seed is not null then
      json_build_object('seed', v_invite.token_seed, 'hash', v_invite.invite_token)
    end
  );
end $$;
revoke all on function guestpass.mail_json from public, anon, authenticated;

-- False for a tablo that the adapter calls deleted, or that the only_when of its sharing hides.
create or replace function guestpass.is_tablo_visible(p_tablo_id text, p_user_id uuid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass_host.tablo_name(p_tablo_id) is not null and guestpass.is_tablo_shown(p_tablo_id, p_user_id);
end $$;
revoke all on function guestpass.is_tablo_visible from public, anon, authenticated;

-- Says whether it dropped the mail. That is no failure, so neither the history nor the inviter is told.
create or replace function guestpass.drop_if_tablo_is_hidden(p_mail guestpass.outbox) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_is_deleted constant boolean := guestpass.is_mail_of_deleted_tablo(p_mail);
begin
  if p_mail.kind = 'password_set' or not v_is_deleted and guestpass.is_tablo_visible(p_mail.tablo_id, p_mail.user_id) then
    return false;
  end if;
  update guestpass.outbox set state = 'dropped', awaits_restore = not v_is_deleted where id = p_mail.id;
  return true;
end $$;
revoke all on function guestpass.drop_if_tablo_is_hidden from public, anon, authenticated;

-- Looks at the mails that were looked at longest ago, and gives how many it queued. Each is copied,
-- because the old row's id may have been used as an idempotency key.
create or replace function guestpass.requeue_restored_mail(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_mail guestpass.outbox;
  v_is_restored boolean;
  v_count integer := 0;
begin
  for v_mail in select * from guestpass.outbox where awaits_restore order by next_attempt_at limit p_limit loop
    continue when not guestpass.try_lock_client(v_mail.user_id);
    v_is_restored := guestpass.is_tablo_visible(v_mail.tablo_id, v_mail.user_id);
    update guestpass.outbox set awaits_restore = not v_is_restored, next_attempt_at = now()
    where id = v_mail.id and awaits_restore;
    continue when not (found and v_is_restored and guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)));

    insert into guestpass.outbox (
      kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
      inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message
    )
    select kind, user_id, recipient_id, email, client_email, tablo_id, invite_id, locale, tablo_name, inviter_name,
      inviter_email, expires_at, access_ends_at, access_ends_offset, personal_message
    from guestpass.outbox m
    where id = v_mail.id and not exists (
      select from guestpass.outbox later
      where later.user_id = m.user_id and later.created_at > m.created_at and later.tablo_id = m.tablo_id
        and later.kind = m.kind and later.state <> 'dropped'
    );
    v_count := v_count + found::integer;
  end loop;
  return v_count;
end $$;
revoke all on function guestpass.requeue_restored_mail from public, anon, authenticated;

-- Tells the history, and perhaps the inviter, that a mail to a locked client did not arrive.
create or replace function guestpass.note_undelivered(p_mail guestpass.outbox, p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
begin
  -- The id may be another tablo's by now.
  if guestpass.is_mail_of_deleted_tablo(p_mail) then
    return;
  end if;
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_mail.tablo_id, 'mail_' || p_mail.state, p_mail.email, p_mail.user_id, p_mail.invite_id);
  if p_notify_inviter and p_mail.kind <> 'access_ending' and guestpass.has_access(p_mail.tablo_id, p_mail.user_id) then
    perform guestpass.tell_inviter('invite_failed', p_mail.tablo_id, p_mail.user_id, p_mail.email, coalesce(
      (guestpass.invite_of(p_mail)).invited_by,
      (select invited_by from guestpass.grants where tablo_id = p_mail.tablo_id and user_id = p_mail.user_id)
    ));
  end if;
end $$;
revoke all on function guestpass.note_undelivered from public, anon, authenticated;

-- Frees mail from its batch if no earlier or later attempt may have been accepted either. The next claim
-- makes a new batch, of the mail that is still current then.
create or replace function guestpass.mark_unsent(p_reports guestpass.mail_report[]) returns void
language plpgsql set search_path = '' as $$
declare
  v_ids constant uuid[] := array(select r.id from unnest(p_reports) r);
begin
  if cardinality(v_ids) = 0 then
    return;
  end if;
  perform from guestpass.outbox where id = any (v_ids) for update;
  update guestpass.outbox m set unsent_attempts = attempts, batch_id = null
  where id = any (v_ids) and attempts = (p_reports[array_position(v_ids, id)]).attempt and attempts = unsent_attempts + 1
    and not exists (
      select from guestpass.outbox other where other.batch_id = m.batch_id and other.attempts > other.unsent_attempts + 1
    );
end $$;
revoke all on function guestpass.mark_unsent from public, anon, authenticated;

create or replace function guestpass.record_mail_reports(p_reports guestpass.mail_report[], p_notify_inviter boolean)
returns void language plpgsql set search_path = '' as $$
declare
  v_report guestpass.mail_report;
  v_mail guestpass.outbox;
begin
  perform guestpass.lock_clients(array(select r.user_id from unnest(p_reports) r));
  perform guestpass.mark_sent(array(select r from unnest(p_reports) r where r.outcome = 'sent'));
  perform guestpass.mark_unsent(array(select r from unnest(p_reports) r where r.outcome = 'unsent'));
  foreach v_report in array p_reports loop
    if v_report.outcome = 'sent' then
      continue;
    elsif v_report.outcome = 'left_batch' then
      update guestpass.outbox set batch_id = null where id = v_report.id and batch_id is not null;
    elsif v_report.outcome = 'batch_dissolved' then
      perform guestpass.dissolve_batch(v_report.id);
    end if;
    -- Bad news counts only from the sender that still holds the mail.
    update guestpass.outbox
    set next_attempt_at = now() + make_interval(secs => coalesce(v_report.retry_seconds, 0))
    where id = v_report.id and state = 'queued' and attempts = v_report.attempt
    returning * into v_mail;
    continue when not found or v_report.outcome not in ('failed', 'obsolete');
    continue when guestpass.drop_if_tablo_is_hidden(v_mail);
    -- A reminder or a warning that is no longer needed is nobody's bad news.
    if v_mail.kind in ('reminder', 'member_reminder', 'access_ending')
      and (v_report.outcome = 'obsolete' or not guestpass.is_mail_current(v_mail, guestpass.invite_of(v_mail)))
    then
      perform guestpass.advance_mail(v_report.id, 'dropped', null, false);
    else
      perform guestpass.advance_mail(v_report.id, 'failed', null, p_notify_inviter);
    end if;
  end loop;
end $$;
revoke all on function guestpass.record_mail_reports from public, anon, authenticated;

-- Leases up to p_limit mails, each to be sent by itself. SMTP has no idempotency keys, so it can take any mail.
create or replace function guestpass.claim_singly(p_limit integer, p_lease_seconds integer, p_kinds text[], p_is_smtp boolean)
returns guestpass.outbox[]
language plpgsql set search_path = '' as $$
declare
  v_due constant uuid[] := array(
    select id from guestpass.outbox m
    where state = 'queued' and next_attempt_at <= now() and kind = any (p_kinds)
      and (p_is_smtp or (batch_id is null and not guestpass.needs_newer_sender(m, 1)))
    order by next_attempt_at
    limit p_limit
    for update skip locked
  );
  v_claimed guestpass.outbox[];
begin
  with claimed as (
    update guestpass.outbox m
    set attempts = attempts + 1, next_attempt_at = clock_timestamp() + make_interval(secs => p_lease_seconds),
      batch_id = null, body_version = case when p_is_smtp and attempts > unsent_attempts then body_version else 1 end
    where id = any (v_due)
    returning m
  )
  select array_agg(m) into v_claimed from claimed;
  return v_claimed;
end $$;
revoke all on function guestpass.claim_singly from public, anon, authenticated;

-- Takes the sender's reports and leases it more mail, in one round trip. Claiming skips locked rows
-- and waits for nothing, so it needs no lock on the clients.
--
-- p_kinds are those that the sender can write, and p_batch_size is the most that it puts in one request
-- to Resend, or 0 for SMTP. p_body_version is the newest that it can write. The defaults are for a sender
-- that knows of none of these, and gets no batch's mail.
create or replace function public.guestpass_mail_exchange(
  p_reports json, p_limit integer, p_lease_seconds integer,
  p_kinds text[] default '{setup,notification,password_set}', p_notify_inviter boolean default false,
  p_batch_size integer default null, p_body_version integer default 1
) returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_reports guestpass.mail_report[];
  v_claimed guestpass.outbox[];
begin
  perform guestpass.require_service_role();
  v_reports := array(
    select r from json_populate_recordset(null::guestpass.mail_report, p_reports) r
  );
  if cardinality(v_reports) > 0 then
    perform guestpass.record_mail_reports(v_reports, p_notify_inviter);
  end if;

  if p_batch_size > 0 then
    v_claimed := guestpass.claim_batches(p_limit, p_lease_seconds, p_kinds, p_batch_size, p_body_version);
  else
    v_claimed := guestpass.claim_singly(p_limit, p_lease_seconds, p_kinds, p_batch_size is not null);
  end if;
  return json_build_object('rows', array(
    select guestpass.mail_json(m)::jsonb || jsonb_build_object(
      'mayHaveBeenSent', m.attempts > m.unsent_attempts + 1,
      'bodyVersion', case when p_batch_size > 0 then m.body_version else p_body_version end
    )
    from unnest(v_claimed) m order by m.created_at, m.id
  ));
end $$;
revoke all on function public.guestpass_mail_exchange from public, anon, authenticated;
grant execute on function public.guestpass_mail_exchange to service_role;

-- Ends the invites of locked clients who now have a password, by whatever route. Inviters hear only of a
-- link's use, as any other route is noticed late.
create or replace function guestpass.complete_onboarding(p_user_ids uuid[], p_notify_inviter boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_accepted bigint[];
begin
  with completed as (
    update public.client_invites set is_pending = false, setup_completed_at = now()
    -- A removal can end an invite while its password is on the way. The client is told all the same.
    where user_id = any (p_user_ids) and (is_pending or (used_at is not null and setup_completed_at is null))
    -- The admins of a tablo that the client has left are told nothing.
    returning *, guestpass.has_access(tablo_id, user_id) and not guestpass.is_invite_of_deleted_tablo(tablo_id, id) as is_current
  ), logged as (
    insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id)
    select tablo_id, 'completed', invited_email, user_id, id, user_id from completed where cancelled_at is null and is_current
  ), confirmed as (
    insert into guestpass.outbox (kind, user_id, email, tablo_id, locale, tablo_name)
    select distinct on (user_id) 'password_set', user_id, invited_email, tablo_id, locale,
      coalesce(case when not guestpass.is_invite_of_deleted_tablo(tablo_id, id) then guestpass_host.tablo_name(tablo_id) end, '')
    from completed where used_at is not null
    order by user_id, used_at desc
    returning user_id
  )
  select array_agg(id) into v_accepted from completed where is_current and user_id in (table confirmed);

  if p_notify_inviter then
    perform guestpass.tell_inviter('invite_accepted', tablo_id, user_id, invited_email, invited_by)
    from public.client_invites where id = any (v_accepted);
  end if;
end $$;
revoke all on function guestpass.complete_onboarding from public, anon, authenticated;

-- The number of the newest migration. `cargo xtask migration` writes it.
create or replace function public.guestpass_schema_version() returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('version', 20261224062305);
end $$;
revoke all on function public.guestpass_schema_version from public, anon, authenticated;
grant execute on function public.guestpass_schema_version to service_role;

-- Erasing lee@x.test used to turn ann.lee@x.test into ann.[…]. The invite's events kept the address that
-- was mailed, so they come before the account, which may have moved to another since.
update public.client_invites i set invited_email = coalesce(
  (select e.email from guestpass.events e where e.user_id = i.user_id and e.invite_id = i.id and e.email <> '' order by e.id limit 1),
  guestpass.address_of(i.user_id),
  i.invited_email
)
where i.invited_email like '%[…]%' and i.invited_email <> '[…]';

-- An inviter who has no name is named by their address.
update guestpass.outbox set inviter_name = coalesce(inviter_email, email)
where inviter_name like '%[…]%' and (inviter_email is not null or recipient_id is not null)
  and coalesce(inviter_email, email) like replace(inviter_name, '[…]', '%@%');

-- Tablos that were deleted when only their last event was noted. Whatever precedes the first act of the
-- id's next owner is the deleted tablo's.
update guestpass.deleted_tablos d set
  last_invite_id = coalesce((
    select max(i.id) from public.client_invites i join guestpass.events last on last.id = d.last_event_id
    where i.tablo_id = d.tablo_id and i.created_at <= last.at
  ), 0),
  (last_event_id, deleted_at) = (
    select
      coalesce(min(e.id) filter (where is_next_owners) - 1, max(e.id), d.last_event_id),
      coalesce(min(e.at) filter (where is_next_owners), now())
    from guestpass.events e,
      lateral (select e.type in ('invited', 'notified', 'resent', 'changed', 'removed')) act (is_next_owners)
    where e.tablo_id = d.tablo_id and e.id > d.last_event_id
  );

-- Replaces the trigger that named the key's column, unless the table of tablos has been dropped.
do $$ begin
  if exists (select from pg_trigger where tgname = 'guestpass_forget_tablo') then
    perform guestpass.watch_tablo_deletions();
  end if;
end $$;

-- Access began with the first invite since it last ended.
update guestpass.grants g set granted_at = (
  select min(e.at) from guestpass.events e
  where e.user_id = g.user_id and e.tablo_id = g.tablo_id and e.type in ('invited', 'notified')
    and e.id > (guestpass.last_deletion(g.tablo_id)).last_event_id
    and not exists (
      select from guestpass.events later
      where later.user_id = g.user_id and later.id > e.id and later.tablo_id = g.tablo_id
        and later.type in ('cancelled', 'removed', 'access_ended')
    )
);

-- A confined project gets the gate of this version, and the cluster-wide setting that outlasts a restore.
do $$
begin
  if guestpass.is_confined() and to_regrole('guestpass_client') is not null then
    perform guestpass.set_gate();
  end if;
end $$;

-- The earlier condition also passed over a promoted client who has no password yet.
do $$
declare
  c_earlier constant text := '\(\(?new\.encrypted_password(\)::text)? IS DISTINCT FROM ''\$2a\$10\$\.{53}''::text\)'
    ' AND \(\(?new\.role(\)::text)? IS DISTINCT FROM ''guestpass_client''::text\)';
  c_search_path constant text := current_setting('search_path');
  v_trigger pg_trigger;
begin
  -- With no search path, Postgres prints every name with its schema.
  perform set_config('search_path', '', true);
  for v_trigger in
    select * from pg_trigger
    where tgrelid = 'auth.users'::regclass and tgenabled = 'O' and pg_get_triggerdef(oid) ~ c_earlier
  loop
    begin
      perform guestpass.replace_trigger(v_trigger.tgname, regexp_replace(
        pg_get_triggerdef(v_trigger.oid), c_earlier, guestpass.not_a_client_condition(v_trigger)
      ));
    exception when insufficient_privilege then
      raise warning 'The trigger % still passes over a promoted client who has no password, as % may not replace it.',
        quote_ident(v_trigger.tgname), current_user;
    end;
  end loop;
  perform set_config('search_path', c_search_path, true);
end $$;

notify pgrst, 'reload schema';
