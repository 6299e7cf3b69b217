-- The client role's privileges on what is shared.

-- A write that the host granted by hand stays, unless the table's rule has that command.
create function guestpass.write_grants(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_rule constant guestpass.allowed_writes := guestpass.write_rule(p_relation);
  v_columns constant text[] := (select columns from guestpass.shared_relations where relation = p_relation);
  v_schema constant regnamespace := (select relnamespace from pg_class where oid = p_relation);
  v_command text;
begin
  if p_relation = to_regclass('storage.objects') and exists (select from guestpass.shared_buckets) then
    grant usage on schema storage to guestpass_client;
    grant select on storage.objects to guestpass_client;
    if exists (select from guestpass.shared_buckets where allows_uploads) then
      grant insert, update, delete on storage.objects to guestpass_client;
    end if;
  elsif v_columns is not null then
    -- Even a grant that changes nothing makes Postgres plan every statement again.
    if not exists (select from pg_namespace n, aclexplode(n.nspacl) a where n.oid = v_schema and (a.grantee, a.privilege_type) = ('guestpass_client'::regrole, 'USAGE')) then
      execute format('grant usage on schema %s to guestpass_client', v_schema);
    end if;
    perform guestpass.replace_grant(p_relation, 'select', nullif(v_columns, '{*}'));
    foreach v_command in array coalesce(v_rule.commands, '{}') loop
      perform guestpass.replace_grant(p_relation, v_command, case when v_command <> 'delete' then guestpass.granted_columns(v_rule) end);
    end loop;
    perform guestpass.grant_sequences(p_relation);
  end if;
end $$;

-- The author is granted for an update too, since an upsert sets every column that it was sent.
create function guestpass.granted_columns(p_rule guestpass.allowed_writes) returns text[]
language plpgsql immutable set search_path = '' as $$
begin
  return array(select distinct name from unnest(p_rule.columns || p_rule.author) name where name is not null order by 1);
end $$;

-- Null columns stand for the whole relation, later columns included.
create function guestpass.replace_grant(p_relation regclass, p_privilege text, p_columns text[]) returns void
language plpgsql set search_path = '' as $$
begin
  execute format('revoke %s on %s from guestpass_client', p_privilege, p_relation);
  if p_columns is distinct from '{}' then
    execute format('grant %s %s on %s to guestpass_client', p_privilege, '(' || nullif(guestpass.quoted_list(p_columns), '') || ')', p_relation);
  end if;
end $$;

create function guestpass.revoke_all(p_relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_sequence regclass;
begin
  execute format('revoke all on %s from guestpass_client', p_relation);
  for v_sequence in
    select guestpass.sequences_of(p_relation) except select guestpass.sequences_of(relation) from guestpass.shared_relations
  loop
    execute format('revoke all on sequence %s from guestpass_client', v_sequence);
  end loop;
end $$;

-- Grants on storage.objects cover every bucket, so they go with the last bucket that needs them.
create function guestpass.end_storage_grants() returns void
language plpgsql set search_path = '' as $$
declare
  v_policies constant name[] := array(select polname from guestpass.our_policies(to_regclass('storage.objects')));
begin
  if v_policies <> '{}' and not exists (select from guestpass.shared_buckets) then
    revoke all on storage.objects from guestpass_client;
    perform guestpass.drop_policies('storage.objects');
  elsif guestpass.policy_name('insert') = any (v_policies) and not exists (select from guestpass.shared_buckets where allows_uploads) then
    revoke insert, update, delete on storage.objects from guestpass_client;
  end if;
end $$;

-- Those that the table's defaults draw from. An identity column needs no grant.
create function guestpass.sequences_of(p_table regclass) returns setof regclass
language plpgsql stable set search_path = '' as $$
begin
  return query
    select distinct s.seqrelid::regclass from pg_attrdef a
    join pg_depend d on d.classid = 'pg_attrdef'::regclass and d.objid = a.oid and d.refclassid = 'pg_class'::regclass
    join pg_sequence s on s.seqrelid = d.refobjid
    where a.adrelid = p_table;
end $$;

-- Granted with the table, so that a later `grant insert` by hand is enough. Only an insert can draw from them.
create function guestpass.grant_sequences(p_table regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_sequence regclass;
begin
  for v_sequence in select guestpass.sequences_of(p_table) where guestpass.sharing_kind(p_table) = 'rows' or guestpass.own_column(p_table) is not null loop
    execute format('grant usage on sequence %s to guestpass_client', v_sequence);
  end loop;
end $$;

-- Schemas that members may use, and without which a client's query fails or, as with citext, silently
-- compares in another way: those of extensions' operators, of shared tables, and of their columns' types.
create function guestpass.missing_schemas() returns setof regnamespace
language plpgsql stable set search_path = '' as $$
begin
  return query
    select n.oid::regnamespace from pg_namespace n
    where has_schema_privilege('authenticated', n.oid, 'usage') and not has_schema_privilege('guestpass_client', n.oid, 'usage')
      and (n.nspname = 'extensions' or (guestpass.is_hosts_schema(n.oid) and n.oid in (
        select o.oprnamespace from pg_operator o join pg_depend d on (d.classid, d.objid, d.deptype) = ('pg_operator'::regclass, o.oid, 'e')
        union
        select c.relnamespace from guestpass.shared_relations s join pg_class c on c.oid = s.relation
        union
        select t.typnamespace from guestpass.shared_relations s
        join pg_attribute a on a.attrelid = s.relation join pg_type t on t.oid = a.atttypid
      )))
    order by n.nspname;
end $$;

create function guestpass.grant_helpers() returns void
language plpgsql set search_path = '' as $$
declare
  v_schema regnamespace;
begin
  for v_schema in select guestpass.missing_schemas() loop
    execute format('grant usage on schema %s to guestpass_client', v_schema);
  end loop;
  grant execute on function guestpass_policy.has_policies, guestpass_policy.as_key, guestpass_policy.is_guest_of,
    guestpass_policy.is_member_guest, guestpass_policy.is_guest to guestpass_client;
end $$;
