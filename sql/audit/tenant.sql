-- What the audit says of the tenant.

-- `source` is 'declared', 'derived' or 'unknown'.
create function guestpass.tenant_report() returns json
language plpgsql stable set search_path = '' as $$
declare
  v_tenancy constant guestpass.tenancy := guestpass.tenancy();
  v_source constant text := case when v_tenancy.path is null then 'unknown' when v_tenancy.is_declared then 'declared' else 'derived' end;
begin
  return json_build_object('source', v_source, 'path', v_tenancy.path, 'members', v_tenancy.members, 'description', case
    when v_source = 'unknown' then 'unknown, so no row can be told to be another tenant''s. Declare it with guestpass.set_tenant.'
    when v_tenancy.path = '{}' then format('one for the whole app (%s).', v_source)
    else concat(
      (select string_agg(format('%s.%s', s.relation, guestpass.quoted_list(s.columns)), ', then ') from unnest(v_tenancy.steps) s),
      case when v_tenancy.is_user then ', a user' else ', a row of ' || v_tenancy.tenants end,
      ', with its members in ' || v_tenancy.members,
      case when v_tenancy.is_declared then ' (declared).' else ' (derived from the keys; guestpass.set_tenant declares it).' end
    )
  end);
end $$;
