-- Moves what schema 20261221102400 recorded into today's tables, and writes its policies again. Its policies
-- and grants followed the host's renames while its records did not, so they are the better source.
do $$
declare
  c_key_test constant text := '\(("[^"]+"|\w+) = ANY \(ARRAY\( SELECT [^()]+(?:\([^()]*\)[^()]+)?FROM guestpass_policy\.\S+\(\) \S+?\([^()]*\)\)\)\)';
  v_shared guestpass.shared_relations;
  v_policy pg_policy;
  v_test text;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  for v_shared in select s.* from guestpass.shared_relations s join pg_class c on c.oid = s.relation loop
    select * into v_policy from pg_policy where polrelid = v_shared.relation and polname = guestpass.policy_name('rows');
    v_test := pg_get_expr(v_policy.polqual, v_policy.polrelid);

    insert into guestpass.shared_keys
    select k.relation, k.columns, k.parent, k.parent_columns, false from guestpass.keys_of(v_shared.relation) k
    where k.parent = v_shared.parent and (k.foreign_key = v_shared.foreign_key or k.columns = array(
      select trim('"' from name[1]) from regexp_matches(v_test, c_key_test, 'g') name
    ))
    order by k.foreign_key = v_shared.foreign_key desc limit 1;
    -- The foreign key was dropped, and the policy still looks up the parent's primary key.
    insert into guestpass.shared_keys
    select distinct v_shared.relation, array[trim('"' from substring(v_test from c_key_test))], v_shared.parent, array[key.name::text], false
    from guestpass.primary_key(v_shared.parent) key, pg_depend d
    where not found and v_test ~ c_key_test and d.classid = 'pg_policy'::regclass and d.objid = v_policy.oid
      and case when d.refclassid = 'pg_proc'::regclass then
        substring(pg_get_functiondef(d.refobjid) from 'BEGIN ATOMIC\s+SELECT (?:\S+\.)?(\S+)\s+FROM') = quote_ident(key.name)
      end;

    update guestpass.shared_relations set columns = array(
      select name from unnest(guestpass.column_names(relation)) name
      where has_column_privilege('guestpass_client', relation, name, 'select')
        and (name = any (columns) or not columns <@ guestpass.column_names(relation))
    ) where relation = v_shared.relation;

    begin
      perform guestpass.parse_expression(v_shared.relation, v_shared.only_when, 'only_when');
    exception when others then
      update guestpass.shared_relations set only_when = regexp_replace(v_test, c_key_test, 'true', 'g')
      where relation = v_shared.relation and v_test is not null;
    end;
  end loop;
  perform guestpass.follow_schema_changes();
  perform guestpass.write_sharing(null);
  perform guestpass.grant_sequences(relation) from guestpass.shared_relations;
end $$;

alter table guestpass.shared_relations drop column parent, drop column foreign_key, drop column seals;
alter table guestpass.shared_buckets drop column seals;
