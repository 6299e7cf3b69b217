-- Uninstalls guestpass, step 1 of 2: deals with the clients, and stops everything that calls into guestpass.
-- Push this by itself. PostgREST calls the gate until it has read its settings again, so step 2 drops that.

-- Without their role or flag, clients would be members.
do $$
declare
  c_clients constant text := {clients};
  v_ids uuid[];
  v_id uuid;
  v_hint text;
begin
  lock table guestpass.clients in exclusive mode;
  v_ids := array(
    select id from auth.users u where u.deleted_at is null and (u.role = 'guestpass_client' or guestpass.is_flagged(u)) order by id
  );
  if c_clients is null and v_ids <> '{}' then
    raise 'The project has % client(s). Delete this migration, and run `guestpass uninstall` with --clients ban or --clients promote.',
      cardinality(v_ids);
  end if;
  foreach v_id in array v_ids loop
    if c_clients = 'promote' and not exists (select from guestpass.erasures where user_id = v_id) then
      begin
        perform public.guestpass_promote(v_id);
      exception when others then
        get stacked diagnostics v_hint = pg_exception_hint;
        raise 'The client % cannot be promoted, so nothing was changed: % %', v_id, sqlerrm, v_hint;
      end;
    else
      -- A confined client keeps the role guestpass_client, so lifting the ban by mistake makes no member.
      perform guestpass.revoke_access(tablo_id, v_id) from unnest(array(select guestpass.known_tablos(v_id))) tablo_id;
      update auth.users set banned_until = now() + interval '100 years' where id = v_id;
      delete from auth.refresh_tokens where user_id::text = v_id::text;
      delete from auth.sessions where user_id = v_id;
    end if;
  end loop;
end $$;

-- skip_signup_triggers split a trigger that also fired on delete in two. This joins them again.
create function guestpass.split_off() returns trigger language plpgsql as 'begin return null; end';
do $$
declare
  v_name name;
begin
  for v_name in
    update guestpass.skipped_triggers s
    set definition = regexp_replace(definition, ' ON auth\.users ', ' OR DELETE ON auth.users ')
    from pg_trigger main, pg_trigger split
    where (main.tgrelid, main.tgname) = ('auth.users'::regclass, s.name) and main.tgenabled in ('O', 'A')
      and main.oid not in (select oid from guestpass.triggers_that_run_for_clients())
      and (split.tgrelid, split.tgname, split.tgfoid, split.tgconstraint) = (main.tgrelid, left(s.name, 50) || '_on_delete', main.tgfoid, 0)
    returning split.tgname
  loop
    -- A trigger on auth.users can be replaced, but only the table's owner can drop it. It goes with this function.
    execute format('create or replace trigger %I after delete on auth.users execute function guestpass.split_off()', v_name);
  end loop;
end $$;
drop function guestpass.split_off cascade;

do $$ begin
  if guestpass.is_confined() then
    perform guestpass.unshare_everything();
    perform guestpass.restore_signup_triggers();
    perform guestpass.unwatch_tablo_deletions();
    perform guestpass.unset_gate();
  end if;
end $$;

-- With the gate gone, a client's unexpired token could call any function that is open to PUBLIC.
do $$ begin
  if exists (
    select from pg_shdepend
    where refobjid = to_regrole('guestpass_client') and dbid not in (select oid from pg_database where datname = current_database())
  ) then
    raise warning 'Another database uses the role guestpass_client. Until it expires, a client''s token can call functions that are open to PUBLIC.';
  elsif to_regrole('guestpass_client') is not null then
    revoke guestpass_client from authenticator;
  end if;
end $$;

-- The schedule, and the entry points, without which no guestpass that still runs can make another client.
do $$
declare
  v_function regprocedure;
begin
  if to_regclass('cron.job') is not null then
    perform cron.unschedule(jobid) from cron.job where jobname like 'guestpass-%';
  end if;
  if to_regclass('vault.secrets') is not null then
    delete from vault.secrets where name like 'guestpass\_%';
  end if;
  for v_function in
    select oid from pg_proc
    where pronamespace = 'public'::regnamespace and proname like 'guestpass\_%' and prosrc like '%guestpass.require\_service\_role()%'
  loop
    execute format('drop function %s', v_function);
  end loop;
end $$;

-- Step 2 and `guestpass uninstall` look for this.
comment on schema guestpass is 'Being uninstalled';
notify pgrst, 'reload schema';
