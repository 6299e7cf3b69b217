-- Writes the gate and every policy again. What depends on a tenant that could be one of several is shut, with a
-- warning that gives the call to make.
do $$
declare
  v_table regclass;
  v_finding guestpass.finding;
  v_tenancy guestpass.tenancy;
begin
  if not guestpass.is_confined() or to_regrole('guestpass_client') is null then
    return;
  end if;
  perform set_config('jit', 'off', true);
  perform guestpass.set_gate();
  perform guestpass.follow_schema_changes();
  update guestpass.shared_relations set user_column = guestpass.user_column(relation) where kind = 'referenced';

  -- '{*}' was recorded as a list, which took in the columns that a sequence fills.
  for v_table in
    update guestpass.allowed_writes w set columns = array(select name from unnest(w.columns) name where name <> all (guestpass.sequence_columns(w.relation)))
    where 'insert' = any (w.commands) and w.columns && guestpass.sequence_columns(w.relation) returning w.relation
  loop
    perform guestpass.write_grants(v_table);
    raise warning 'Clients can no longer choose % of %, which a sequence fills.', guestpass.quoted_list(guestpass.sequence_columns(v_table)), v_table;
  end loop;
  perform guestpass.write_sharing(null);

  for v_finding in select * from guestpass.upload_findings() loop
    raise warning 'Clients can no longer upload to the %. % Run: %', v_finding.object, v_finding.problem, v_finding.fix;
  end loop;
  v_tenancy := guestpass.tenancy();
  if guestpass.has_tenants(v_tenancy) and exists (select from guestpass.shared_relations) then
    raise notice 'Guests are kept inside the tenant that the path % leads to. Confirm or change that with guestpass.set_tenant.', v_tenancy.path;
  end if;
end $$;
