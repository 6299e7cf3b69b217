-- The conditions that hide another tenant's file, to which a member has pointed a row of their own. They need the owner's rights.

-- That no row of another tenant lists the file, and that no stranger uploaded it. It asks of visible_row.guestpass_tablo.
create function guestpass.sql_listed_file_in_tenant(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  c_tablo constant text := 'visible_row.guestpass_tablo';
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_list constant regclass := p_bucket.listed_in;
  v_alias constant text := guestpass.alias(v_list);
begin
  if not guestpass.has_tenants(v_tenancy) or guestpass.sharing_kind(v_list) = 'lookup' or guestpass.shows_any_tenant(v_list) then
    return 'true';
  end if;
  return guestpass.sql_all_of(
    guestpass.sql_is_not_true(guestpass.sql_exists_in(v_list::text, guestpass.sql_all_of(
      format('%s.%I = objects.name', v_alias, p_bucket.path_column),
      guestpass.sql_routes_give_another(array(select r from guestpass.tenant_routes(v_tenancy, v_list) r), guestpass.sql_tenant_of(c_tablo)),
      -- A person who is visible here may belong to another tenant as well.
      case when guestpass.user_column(v_list) is null then 'true' else guestpass.sql_is_not_true(guestpass.sql_is_pointed_to(v_list)) end
    ), v_alias)),
    guestpass.sql_uploader_is_no_stranger(v_tenancy, c_tablo)
  );
end $$;

-- For a tablo_id that looks the file up in a table, which members write.
create function guestpass.sql_looked_up_file_in_tenant(p_bucket guestpass.shared_buckets) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_test text;
begin
  if not guestpass.looks_up_tablo(p_bucket) or not guestpass.has_tenants(v_tenancy) then
    return 'true';
  end if;
  v_test := guestpass.sql_uploader_is_no_stranger(v_tenancy, 'visible_row.guestpass_tablo');
  return case when v_test = 'true' then v_test else guestpass.sql_with_owners_rights('is_no_strangers', 'storage.objects', guestpass.sql_exists_in(
    guestpass.sql_visible_rows(guestpass.tablo_table(), '{}'),
    guestpass.sql_all_of('visible_row.guestpass_tablo::text = ' || guestpass.sql_tablo_of_file(p_bucket), v_test)
  )) end;
end $$;

create function guestpass.looks_up_tablo(p_bucket guestpass.shared_buckets) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.has_subquery('storage.objects', p_bucket.tablo_id) or guestpass.calls_hosts_function('storage.objects', p_bucket.tablo_id);
end $$;

-- A stranger belongs to some tenant, and neither to this tablo's nor to its guests. One who has left all tenants is none.
create function guestpass.sql_uploader_is_no_stranger(p_tenancy guestpass.tenancy, p_tablo text) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_uploader text;
begin
  if guestpass.object_owner_column() is null then
    return 'true';
  end if;
  v_uploader := guestpass.sql_user_id('storage.objects', guestpass.object_owner_column());
  return guestpass.sql_any_of(
    guestpass.sql_is_not_true(guestpass.sql_is_member(p_tenancy, v_uploader, null)),
    guestpass.sql_is_member(p_tenancy, v_uploader, guestpass.sql_tenant_of(p_tablo)), guestpass.sql_is_guest_of(p_tablo, v_uploader)
  );
end $$;
