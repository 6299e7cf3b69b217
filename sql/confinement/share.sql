-- Sharing a table or a view.

-- Each call replaces the one before. Columns are granted one by one, so that a later one is shut.
create function guestpass.share(
  relation regclass, columns text[] default null, via text default null, only_when text default null
) returns void
language plpgsql set search_path = '' as $$
declare
  v_class pg_class := (select c from pg_class c where c.oid = relation);
  v_columns constant text[] := coalesce(columns, guestpass.column_names(relation));
  v_way pg_constraint;
begin
  perform guestpass.require_confined();
  perform guestpass.forget_dropped_relations();
  perform guestpass.require_sharable(v_class, v_columns);
  if v_class.relkind = 'v' and (via is not null or only_when is not null) then
    raise '% is a view, which shows the rows that its tables are shared with. Put via and only_when on those.', relation;
  elsif relation = guestpass.tablo_table() and via is not null then
    raise '% is the table of tablos, which hangs on nothing. Leave via out.', relation;
  elsif v_class.relkind <> 'v' and relation <> guestpass.tablo_table() then
    v_way := guestpass.choose_way(relation, via);
  end if;

  insert into guestpass.shared_relations (relation, columns, parent, foreign_key, only_when)
  values (share.relation, v_columns, v_way.confrelid, v_way.conname, share.only_when)
  on conflict on constraint shared_relations_pkey do update
  set columns = excluded.columns, parent = excluded.parent, foreign_key = excluded.foreign_key, only_when = excluded.only_when;
  if v_class.relkind <> 'v' then
    perform guestpass.write_policies(relation);
  end if;
  execute format(
    'grant usage on schema %s to guestpass_client; revoke select on %s from guestpass_client; grant select (%s) on %2$s to guestpass_client',
    v_class.relnamespace::regnamespace, relation, guestpass.quoted_list(v_columns)
  );

  perform guestpass.try_read(relation, guestpass.quoted_list(v_columns));
  perform guestpass.warn_of_missing_index(v_way);
end $$;

-- What hangs on the table goes with it, and so do the writes that the host granted.
create function guestpass.unshare(relation regclass) returns void
language plpgsql set search_path = '' as $$
declare
  v_each regclass;
begin
  perform guestpass.forget_dropped_relations();
  if not exists (select from guestpass.shared_relations s where s.relation = unshare.relation) then
    -- A restored schema has the grants and policies without guestpass's notes of them.
    if not exists (select from pg_policy where polrelid = relation and polname = guestpass.fence_name()) then
      return;
    end if;
  end if;
  foreach v_each in array guestpass.with_descendants(relation) loop
    if v_each <> relation then
      raise notice '% is no longer shared either, as it hangs on %', v_each, relation;
    end if;
    execute format('revoke all on %s from guestpass_client', v_each);
    perform guestpass.drop_policies(v_each);
    delete from guestpass.shared_relations s where s.relation = v_each;
  end loop;
  perform guestpass.drop_unused_lookups();
end $$;

create function guestpass.forget_dropped_relations() returns void
language plpgsql set search_path = '' as $$
begin
  delete from guestpass.shared_relations s where not exists (select from pg_class c where c.oid = s.relation);
end $$;

create function guestpass.require_sharable(p_class pg_class, p_columns text[]) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_relation constant regclass := p_class.oid;
  v_unknown constant text[] := array(
    select name from unnest(p_columns) name where (name = any (guestpass.column_names(v_relation))) is not true
  );
  v_opening guestpass.finding;
begin
  if v_relation is null then
    raise 'Name the table to share.';
  elsif p_class.relnamespace::regnamespace::text in ('auth', 'guestpass') or v_relation = 'public.client_invites'::regclass then
    raise '% holds secrets of Auth''s or guestpass''s, and cannot be shared. Show what clients need through share_function.', v_relation;
  elsif v_relation = to_regclass('storage.objects') then
    raise 'Share stored files by their bucket: select guestpass.share_bucket(''<name>'');';
  elsif p_class.relkind not in ('r', 'p', 'v') then
    raise '% is neither a table nor a view, so row security cannot confine it. Share the tables that it is made from.', v_relation;
  elsif cardinality(p_columns) = 0 then
    raise 'columns is empty. Name at least one of %, or leave it out for all.', v_relation;
  elsif v_unknown <> '{}' then
    raise '% has no column %. Choose from: %', v_relation, array_to_string(v_unknown, ', ', 'null'),
      array_to_string(guestpass.column_names(v_relation), ', ');
  end if;
  for v_opening in select * from guestpass.openings_of(v_relation) loop
    raise 'Cannot share %. % Run: %', v_relation, v_opening.problem, v_opening.fix;
  end loop;
end $$;

-- Reads as a client would: once as it is, and once with every row let through to the host's own
-- policies, which may fail only when they meet one. All of it is undone, the change of role too.
create function guestpass.try_read(p_relation regclass, p_columns text) returns void
language plpgsql set search_path = '' as $$
declare
  v_read constant text := format('select %s from %s limit 1', p_columns, p_relation);
  v_own_role constant text := current_setting('role');
  v_has_fence constant boolean := exists (select from pg_policy where polrelid = p_relation and polname = guestpass.fence_name());
begin
  perform set_config('request.jwt.claims', json_build_object('role', 'guestpass_client', 'sub', gen_random_uuid())::text, true);
  perform set_config('role', 'guestpass_client', true);
  execute v_read;
  if v_has_fence then
    perform set_config('role', v_own_role, true);
    execute format('alter policy %I on %s using (true)', guestpass.fence_name(), p_relation);
    perform set_config('role', 'guestpass_client', true);
    execute v_read;
  end if;
  raise sqlstate 'GP002';
exception
  when sqlstate 'GP002' then null;
  when others then
    raise 'A client''s read of % fails: %. If a policy of yours has no `to` clause, give it `to anon, authenticated`. If only_when calls a function, let guestpass_client run it.',
      p_relation, sqlerrm;
end $$;
