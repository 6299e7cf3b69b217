-- Uninstalls guestpass, step 2 of 2: drops its schemas with the host adapter, its invites and its role.

do $$
declare
  c_schemas constant text[] := '{guestpass, guestpass_host, guestpass_policy}';
  v_names text;
begin
  if obj_description('guestpass'::regnamespace, 'pg_namespace') is distinct from 'Being uninstalled'
    or to_regproc('guestpass.confinement') is not null
  then
    raise 'Push step 1 of `guestpass uninstall` first.';
  end if;

  -- The grants and policies that the host gave to clients by hand.
  if exists (
    select from pg_shdepend s join pg_database d on d.oid = s.dbid
    where s.refobjid = to_regrole('guestpass_client') and d.datname = current_database()
  ) then
    if not pg_has_role('guestpass_client', 'usage') then
      execute format('grant guestpass_client to %I', current_user);
    end if;
    drop owned by guestpass_client;
  end if;

  -- Dropping the schemas would take these along, and a lost policy could open a table. The adapter's triggers may go.
  select string_agg(distinct pg_describe_object(d.classid, d.objid, d.objsubid), ', ') into v_names
  from (select * from pg_depend where deptype = 'n' and refobjid >= 16384 offset 0) d
  where (pg_identify_object(d.refclassid, d.refobjid, 0)).schema = any (c_schemas)
    and coalesce(
      (pg_identify_object(d.classid, d.objid, 0)).schema, (pg_identify_object_as_address(d.classid, d.objid, 0)).object_names[1]
    ) <> all (c_schemas)
    and (d.classid, d.objid, d.refobjid) not in (select tableoid, oid, tgfoid from pg_trigger)
    and (d.classid, d.objid) not in (select tableoid, oid from pg_constraint where conrelid = 'public.client_invites'::regclass);
  if v_names is not null then
    raise 'These depend on guestpass. Drop or change them at the top of this migration: %', v_names;
  end if;

  -- Nothing recorded who made client_invites. It is the host's if it is older than guestpass, or after a restore,
  -- which numbers everything anew, if it has the host's rows or is not as guestpass makes it.
  perform set_config('guestpass.had_magic_links', (
    'public.client_invites'::regclass::oid < 'guestpass'::regnamespace::oid
    or exists (select from public.client_invites where invite_type = 'magic_link')
    or exists (
      select from pg_constraint
      where conrelid = 'public.client_invites'::regclass and contype in ('c', 'f', 'u') and confrelid <> 'guestpass.clients'::regclass
    )
    or array(
      select concat_ws(' ', attname, atttypid::regtype) from pg_attribute
      where attrelid = 'public.client_invites'::regclass and attnum in (1, 9) order by attnum
    ) <> '{id bigint, invite_type text}'
  )::text, false);
end $$;

set client_min_messages = warning;
drop schema guestpass, guestpass_host, guestpass_policy cascade;
reset client_min_messages;

-- The host's own table keeps its rows, and stays shut to the API roles.
do $$
declare
  v_index regclass;
begin
  if not current_setting('guestpass.had_magic_links')::boolean then
    drop table public.client_invites;
    return;
  end if;
  delete from public.client_invites where invite_type <> 'magic_link';
  set constraints all immediate;
  alter table public.client_invites
    drop invite_type, drop used_at, drop cancelled_at, drop setup_completed_at, drop user_id, drop token_seed, drop locale,
    drop ttl_hours, drop renewals, drop delivery, drop personal_message, drop reminded_day, drop access_ended_at;
  for v_index in select oid from pg_class where relnamespace = 'public'::regnamespace and relkind = 'i' and relname like 'guestpass\_invites\_%' loop
    execute format('drop index %s', v_index);
  end loop;
  drop policy "Only the secret key reads invites" on public.client_invites;
  comment on column public.client_invites.invite_token is null;
end $$;

do $$
declare
  v_names constant text := (select string_agg(oid::regprocedure::text, ', ') from pg_proc where prosrc ~ '\mguestpass(_host|_policy)?\.');
begin
  if v_names is not null then
    raise warning 'These functions of yours still name guestpass: %', v_names;
  end if;
  if to_regrole('guestpass_client') is not null then
    drop role guestpass_client;
  end if;
exception when dependent_objects_still_exist then
  raise warning 'The role guestpass_client stays, as something else in the cluster uses it.';
end $$;

notify pgrst, 'reload schema';
