-- The policies on storage.objects, which Storage asks under the caller's role. One set serves all buckets.

create function guestpass.file_read_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(select array[b.name, guestpass.sql_may_read_file(b)] from guestpass.current_buckets() b order by b.name));
begin
  return array[guestpass.restriction('rows', v_test), guestpass.members_policy('select', v_test)];
end $$;

-- Storage has no gate, so a member who is a guest keeps their role there, and gets policies of their own.
create function guestpass.members_policy(p_command text, p_test text) returns guestpass.policy
language plpgsql stable set search_path = '' as $$
begin
  return (concat_ws(' ', 'members', nullif(p_command, 'select')), format(
    'for %s to authenticated %s (exists (select guestpass_policy.tablo_ids()) and %s)', p_command, case p_command when 'insert' then 'with check' else 'using' end,
    guestpass.sql_with_owners_rights(case p_command when 'select' then 'guest_may_read' else 'guest_may_write' end, 'storage.objects', p_test, p_caller => 'authenticated')
  ));
end $$;

-- A client's write must pass the policy for reads as well. A member's policies are permissive, so each holds both tests.
create function guestpass.upload_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_may_upload_file(b)] from guestpass.current_buckets() b where b.allows_uploads order by b.name
  ));
  v_members_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_may_upload_file(b), guestpass.sql_may_read_file(b))]
    from guestpass.current_buckets() b where b.allows_uploads and b.upload_members order by b.name
  ));
begin
  return array(select guestpass.restriction(command, v_test) from unnest('{insert, update, delete}'::text[]) command where v_test <> 'false')
    || array(select guestpass.members_policy(command, v_members_test) from unnest('{insert, update, delete}'::text[]) command where v_members_test <> 'false');
end $$;

-- From pairs of a bucket and its test. A `case` keeps one bucket's expression from failing on another's names.
create function guestpass.sql_by_bucket(p_tests text[]) returns text
language plpgsql immutable set search_path = '' as $$
begin
  if p_tests = '{}' then
    return 'false';
  end if;
  return (
    select 'case objects.bucket_id ' || string_agg(format('when %L then %s', p_tests[place][1], p_tests[place][2]), ' ') || ' else false end'
    from generate_subscripts(p_tests, 1) place
  );
end $$;

create function guestpass.sql_may_read_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.sql_all_of(case
    when p_bucket.path is not null then guestpass.sql_is_under_path(p_bucket.path, null)
    when p_bucket.listed_in is not null then guestpass.sql_any_of(
      case when p_bucket.allows_uploads then
        guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(), guestpass.sql_has_any_tablo())
      else 'false' end,
      guestpass.sql_is_listed_file(p_bucket)
    )
    else guestpass.sql_all_of(
      format('%s = any (array(%s))', guestpass.sql_tablo_of_file(p_bucket), guestpass.sql_guests_tablo_ids()), guestpass.sql_looked_up_file_in_tenant(p_bucket)
    )
  end, guestpass.sql_of_host('storage.objects', p_bucket.only_when, 'policy'));
end $$;

create function guestpass.sql_is_listed_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_in_tenant constant text := guestpass.sql_listed_file_in_tenant(p_bucket);
  v_test constant text := guestpass.sql_points_to_visible_row(
    ('storage.objects', '{name}', p_bucket.listed_in, array[p_bucket.path_column], false, null, null)::guestpass.key, v_in_tenant
  );
begin
  if v_in_tenant = 'true' then
    return v_test;
  end if;
  return guestpass.sql_with_owners_rights('is_listed', 'storage.objects', guestpass.sql_all_of(v_test, case
    -- A guest's own row is seen through no tablo, and one who is a member may name any file in it.
    when guestpass.may_show_rows(p_bucket.listed_in, 'self') then guestpass.sql_any_of(
      guestpass.sql_is_own_object(), guestpass.sql_exists_in(guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'), v_in_tenant)
    )
    else 'true'
  end));
end $$;

-- An upload to a listed bucket comes before its row, so it has no tablo yet. It goes into the guest's own
-- folder, and is theirs to write while no row outside their role's tablos lists it.
create function guestpass.sql_may_upload_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_list constant regclass := p_bucket.listed_in;
begin
  if v_list is null then
    return guestpass.sql_all_of(guestpass.sql_is_own_object(), case
      when guestpass.upload_problem(p_bucket) is not null then 'false'
      when p_bucket.path is not null then guestpass.sql_is_under_path(p_bucket.path, p_bucket.upload_roles)
      when guestpass.folder_of_tablo_id(p_bucket) = 2 then guestpass.sql_is_under_path(guestpass.likely_path(p_bucket), p_bucket.upload_roles)
      else guestpass.sql_has_role_in(guestpass.sql_tablo_of_file(p_bucket), p_bucket.upload_roles)
    end);
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(),
    format(
      'exists (select from (%s) tablo (id) where %s)', guestpass.sql_guests_tablo_ids(),
      guestpass.sql_has_role_in('tablo.id', p_bucket.upload_roles)
    ),
    guestpass.sql_with_owners_rights('is_unlisted_elsewhere', 'storage.objects', format(
      'not exists (select from %s where %s.%I = objects.name and %s is not true)', v_list, guestpass.alias(v_list), p_bucket.path_column,
      guestpass.sql_all_of(
        guestpass.sql_in_its_tablo(v_list, guestpass.sql_has_role_in('its_tablo.id', p_bucket.upload_roles)),
        case when v_list = guestpass.tablo_table() then guestpass.sql_is_guests_tablo() else 'true' end
      )
    ))
  );
end $$;

-- Without tablo_id it is the first folder, which an object at the top of the bucket lacks.
create function guestpass.sql_tablo_of_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_bucket.tablo_id is null then
    return '(case when strpos(objects.name, ''/'') > 0 then split_part(objects.name, ''/'', 1) end)';
  end if;
  return guestpass.sql_of_host('storage.objects', p_bucket.tablo_id, 'policy', 'tablo_id');
end $$;

-- Storage fills owner_id, and the older column owner while it has one. Null if the table has neither.
create function guestpass.object_owner_column() returns text
language plpgsql stable set search_path = '' as $$
begin
  return (select name from unnest('{owner_id, owner}'::text[]) name where name = any (guestpass.column_names('storage.objects')) limit 1);
end $$;

create function guestpass.sql_is_own_object() returns text
language plpgsql stable set search_path = '' as $$
begin
  if guestpass.object_owner_column() is null then
    return 'false';
  end if;
  return guestpass.sql_holds_callers_id('storage.objects', guestpass.object_owner_column());
end $$;

create function guestpass.sql_is_in_own_folder() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'starts_with(objects.name, (select guestpass_policy.uid()::text || ''/''))';
end $$;
