-- What fails the audit, in an order in which the fixes can be run.

create function guestpass.findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query select * from guestpass.role_findings();
  return query select * from guestpass.gate_findings();
  return query select * from guestpass.fit_findings();
  return query select * from guestpass.adapter_findings();
  return query select * from guestpass.grant_findings();
  return query
    select distinct on (o.object, o.fix) o.* from guestpass.shared_relations s, guestpass.openings_of(s.relation) o
    order by o.object, o.fix;
  return query
    select distinct on (o.object) o.* from guestpass.shared_functions f, guestpass.unshared_overloads(to_regprocedure(f.signature)) o
    order by o.object;
  return query select * from guestpass.policy_findings();
  return query select * from guestpass.missing_right_findings();
  return query select * from guestpass.storage_role_findings();
  return query select * from guestpass.account_findings();
end $$;

create function guestpass.role_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'guestpass_client', format('The client role is a member of %s, and can have its rights.', roleid::regrole),
      format('revoke %s from guestpass_client;', roleid::regrole)
    from pg_auth_members where member = 'guestpass_client'::regrole;
  return query
    select 'guestpass_client', 'Row security does not hold the client role back.',
      format('alter role guestpass_client %s;', concat_ws(' ', case when rolsuper then 'nosuperuser' end, 'nobypassrls'))
    from pg_roles where rolname = 'guestpass_client' and (rolsuper or rolbypassrls);
  return query
    select 'guestpass_client', 'PostgREST cannot switch to the client role, so clients can read nothing.', 'select guestpass.confine_clients();'
    where not pg_has_role('authenticator', 'guestpass_client', 'member');
  return query
    select c.oid::regclass::text, 'The client role owns it, so neither grants nor row security hold clients back.',
      format('alter table %s owner to postgres;', c.oid::regclass)
    from pg_class c where c.relowner = 'guestpass_client'::regrole and c.relkind in ('r', 'p', 'v', 'm', 'f');
end $$;

create function guestpass.adapter_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.tablo_table()::text, 'guestpass''s triggers on it are gone or disabled, so a reused id would inherit a deleted tablo''s clients.',
      'select guestpass.confine_clients();'
    where 2 > (
      select count(*) from pg_trigger
      where tgrelid = guestpass.tablo_table() and tgfoid = 'guestpass.on_tablo_gone'::regproc and tgenabled in ('O', 'A')
    );
  -- The shipped adapter's trigger guards the flag against anon and authenticated only.
  return query
    select distinct g.relation::text, 'A client can write the column is_client, and so clear their own flag.',
      format('revoke insert, update, delete on %s from guestpass_client;', g.relation)
    from guestpass.client_grants() g
    join pg_trigger t on t.tgrelid = g.relation and t.tgname = 'guestpass_protect_client_flag'
    where g.is_meant and g.privilege <> 'select' and coalesce(g.column_name, 'is_client') = 'is_client';
end $$;

-- Revoking on the whole relation also takes what was granted on its columns, so a shared one is shared again.
create function guestpass.grant_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select relation::text,
      format('A client can %s, which was granted to %s and not shared.', privileges, guestpass.grantee_name(grantee)),
      case
        when grantee = 0 then format('revoke %s on %s from public; grant %1$s on %2$s to anon, authenticated, service_role;', privileges, relation)
        when grantee <> 'guestpass_client'::regrole then format('revoke %s from guestpass_client;', grantee::regrole)
        else concat_ws(' ', format('revoke %s on %s from guestpass_client;', privileges, relation), case
          when guestpass.shared_columns(relation) is not null then guestpass.sql_rewriting_call(relation)
        end)
      end
    from (
      select g.relation, g.grantee,
        string_agg(g.privilege || coalesce(' (' || quote_ident(g.column_name) || ')', ''), ', ' order by g.privilege, g.column_name) as privileges
      from guestpass.client_grants() g
      where not g.is_meant and not guestpass.is_extensions_grant(g.relation, g.grantee)
      group by g.relation, g.grantee
    ) stray
    order by 1;
end $$;

-- An extension such as PostGIS or pg_net opens its own tables to PUBLIC, and only a superuser could
-- revoke that. The gate refuses them, and nothing shared leads to them.
create function guestpass.is_extensions_grant(p_relation regclass, p_grantee oid) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return p_grantee = 0 and guestpass.is_from_extension('pg_class', p_relation);
end $$;

-- What members have, and a client's request needs too.
create function guestpass.missing_right_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select 'schema ' || each, 'Members may use it and clients may not, so its functions and types fail for them, or silently compare in another way.',
      format('grant usage on schema %s to guestpass_client;', each)
    from guestpass.missing_schemas() each;
  return query
    select distinct each::text, format('An insert into %s draws from it, and clients may not.', s.relation),
      format('grant usage on sequence %s to guestpass_client;', each)
    from guestpass.shared_relations s, guestpass.sequences_of(s.relation) each
    where has_any_column_privilege('guestpass_client', s.relation, 'insert') and not has_sequence_privilege('guestpass_client', each, 'usage, update');
  return query
    select guestpass.tablo_table()::text, 'The type of its key has changed, and the adapter still casts ids to the old one.',
      format('select guestpass.rewrite_policies(%L);', guestpass.tablo_table())
    where guestpass.has_stale_tablo_key();
end $$;

-- The adapter of `guestpass init` has no flag but the role, so there Auth's app_metadata stands in.
create function guestpass.account_findings() returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
declare
  v_by_metadata constant boolean := guestpass.has_init_adapter();
begin
  return query
    select coalesce(nullif(u.email, ''), u.id::text),
      case
        when is_flagged then format('This client has the role %s, and its rights. To make them a member, promote them.', u.role)
        else 'This account has the client role, and is not flagged as a client.'
      end,
      format('update auth.users set role = %L where id = %L;', case when is_flagged then 'guestpass_client' else 'authenticated' end, u.id)
    from auth.users u, lateral (
      select case when v_by_metadata then coalesce(u.raw_app_meta_data -> 'is_client' = 'true', false) else guestpass.is_flagged(u) end
      offset 0
    ) flag (is_flagged)
    where u.deleted_at is null and is_flagged <> (u.role is not distinct from 'guestpass_client')
    order by 1
    limit 200;
end $$;
