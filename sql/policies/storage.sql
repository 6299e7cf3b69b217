-- The policies on storage.objects, which Storage asks under the caller's role. One set serves all buckets.

-- Storage has no gate, so a member who is a guest keeps their role there, and gets a policy of their own.
create function guestpass.file_read_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_may_read_file(b), guestpass.sql_of_host('storage.objects', b.only_when, 'policy'))]
    from guestpass.shared_buckets b order by b.name
  ));
begin
  return array[
    guestpass.restriction('rows', v_test),
    ('members', format(
      'for select to authenticated using (exists (select guestpass_policy.tablo_ids()) and %s)',
      guestpass.sql_with_owners_rights('guest_may_read', 'storage.objects', v_test, p_caller => 'authenticated')
    ))::guestpass.policy
  ];
end $$;

create function guestpass.upload_policies() returns guestpass.policy[]
language plpgsql stable set search_path = '' as $$
declare
  v_test constant text := guestpass.sql_by_bucket(array(
    select array[b.name, guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_may_upload_file(b))]
    from guestpass.shared_buckets b where b.allows_uploads order by b.name
  ));
begin
  return array(select guestpass.restriction(command, v_test) from unnest('{insert, update, delete}'::text[]) command where v_test <> 'false');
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
  if p_bucket.listed_in is null then
    return format('%s = any (array(%s))', guestpass.sql_tablo_of_file(p_bucket), guestpass.sql_guests_tablo_ids());
  end if;
  return guestpass.sql_any_of(
    case when p_bucket.allows_uploads then
      guestpass.sql_all_of(guestpass.sql_is_own_object(), guestpass.sql_is_in_own_folder(), guestpass.sql_has_any_tablo())
    else 'false' end,
    guestpass.sql_points_to_visible_row(
      ('storage.objects', '{name}', p_bucket.listed_in, array[p_bucket.path_column], false, null, null)::guestpass.key, null
    )
  );
end $$;

-- An upload to a listed bucket comes before its row, so it has no tablo yet. It goes into the guest's own
-- folder, and is theirs to write while no row outside their role's tablos lists it.
create function guestpass.sql_may_upload_file(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_list constant regclass := p_bucket.listed_in;
begin
  if v_list is null then
    return guestpass.sql_has_role_in(guestpass.sql_tablo_of_file(p_bucket), p_bucket.upload_roles);
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_in_own_folder(),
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

-- Storage fills owner_id, and the older column owner while it has one. 'false' if the table has neither.
create function guestpass.sql_is_own_object() returns text
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select guestpass.sql_holds_callers_id('storage.objects', name) from unnest('{owner_id, owner}'::text[]) name
    where name = any (guestpass.column_names('storage.objects')) limit 1
  ), 'false');
end $$;

create function guestpass.sql_is_in_own_folder() returns text
language plpgsql immutable set search_path = '' as $$
begin
  return 'starts_with(objects.name, (select guestpass_policy.uid()::text || ''/''))';
end $$;
