-- Undoing what was shared.

-- The table's links and writes go with it, and so does whatever cannot be shared without it.
create function guestpass.unshare(relation regclass) returns void
language plpgsql set search_path = '' set jit = off as $$
declare
  v_affected regclass[] := '{}'::regclass[];
  v_each regclass;
  v_bucket text;
  v_family regclass[];
begin
  if relation is null or to_regrole('guestpass_client') is null or not guestpass.is_confined() then
    return;
  end if;
  perform guestpass.follow_schema_changes();
  v_family := guestpass.with_dependents(relation);
  foreach v_each in array v_family loop
    v_affected := guestpass.either_affected(v_affected, guestpass.affected_tables(v_each));
  end loop;
  foreach v_each in array v_family loop
    if v_each <> relation then
      raise notice '% is no longer shared either, as it hangs on %', v_each, relation;
    end if;
    delete from guestpass.shared_relations s where s.relation = v_each;
    -- A restored schema has the grants and policies without guestpass's records of them.
    if found or exists (select from pg_policy where polrelid = v_each and polname = guestpass.policy_name('rows')) then
      perform guestpass.revoke_all(v_each);
      perform guestpass.drop_policies(v_each);
    end if;
  end loop;
  delete from guestpass.links l where l.relation = unshare.relation;
  for v_bucket in
    delete from guestpass.shared_buckets b where b.listed_in = any (v_family) or (b.path is not null and relation = guestpass.tablo_table()) returning b.name
  loop
    raise notice 'The bucket % is no longer shared either, as the table that leads to its files is not', v_bucket;
    v_affected := null;
  end loop;
  perform guestpass.write_sharing(null, v_affected);
end $$;

-- The table, those that hang on it, and for the table of tablos those whose only_when names the row `tablo`.
create function guestpass.with_dependents(p_table regclass) returns regclass[]
language plpgsql stable set search_path = '' as $$
begin
  return array(
    select distinct each from (
      select p_table
      union
      select s.relation from guestpass.shared_relations s
      where p_table = guestpass.tablo_table() and guestpass.names_tablo(s.relation, s.only_when)
    ) root (relation), unnest(guestpass.with_descendants(root.relation)) each
  );
end $$;

create function guestpass.unshare_everything() returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.unshare_bucket(name) from unnest(array(select b.name from guestpass.shared_buckets b)) name;
  perform guestpass.unshare(relation) from unnest(array(
    select s.relation from guestpass.shared_relations s union select l.relation from guestpass.links l
  )) relation;
  perform guestpass.unshare_function(to_regprocedure(signature))
  from unnest(array(select f.signature from guestpass.shared_functions f)) signature
  where to_regprocedure(signature) is not null;
  delete from guestpass.declared_tenant where true;
end $$;
