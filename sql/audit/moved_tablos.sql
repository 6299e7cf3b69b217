-- A tablo's tenant is what its own row says. A member who may write any tenant there takes their guests into it.

create function guestpass.moved_tablo_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select guestpass.tablo_table()::text, format(
      'Your policies let a member %s a tablo with any %I. Unless a trigger refuses that, its guests then read what is shared of that other tenant. Check the column in your policy.',
      string_agg(distinct o.object, ' or '), (guestpass.tenancy()).path[1]
    ), null
    from unnest(p_outcomes) o where o.kind = 'move' and o.has_rows having count(*) > 0;
end $$;

-- Each gives a row if the host's policies pass a tablo of a tenant that does not exist: a made-up one that a made-up
-- member owns, and a real one as its admin.
create function guestpass.moved_tablo_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  c_member constant text := 'eeeeeeee-eeee-eeee-eeee-eeeeeeeeeeee';
  v_tablos constant regclass := guestpass.tablo_table();
  v_column constant text := (guestpass.tenancy()).path[1];
  v_sampled guestpass.sampled_tablo;
  v_real jsonb;
begin
  if v_column is null or array[v_column] = guestpass.primary_key_columns(v_tablos)
    or not exists (select from guestpass.shared_relations where kind = 'referenced' and not any_tenant)
  then
    return;
  end if;
  select * into v_sampled from guestpass.sampled_tablos() s where s.admin is not null limit 1;
  execute format('select to_jsonb(each) from %s each where %I = $1::%s', v_tablos, (guestpass.primary_key(v_tablos)).name, (guestpass.primary_key(v_tablos)).type)
  into v_real using v_sampled.id;
  return query
    select 'move', command, v_tablos, tried.claims, format('select from %s where verdict', guestpass.sql_verdicts(v_tablos, guestpass.sql_members_check(v_tablos, command), array[
      tried.tablo || jsonb_build_object(v_column, case when guestpass.can_hold_user_id(v_tablos, v_column) then guestpass.strangers_id()::text else '-32767' end)
    ]))
    from unnest('{insert, update}'::text[]) command, (
      select json_build_object('role', 'authenticated', 'sub', c_member), coalesce(jsonb_object_agg(k.columns[1], c_member), '{}')
      from guestpass.keys_of(v_tablos) k where guestpass.leads_to_user_id(k)
      union all
      select v_sampled.admin, v_real where v_real is not null
    ) tried (claims, tablo)
    where has_column_privilege('authenticated', v_tablos, v_column, command);
end $$;

-- What the host's policies ask of the row that a member's insert or update leaves.
create function guestpass.sql_members_check(p_table regclass, p_command text) returns text
language plpgsql stable set search_path = '' as $$
begin
  return (
    select guestpass.sql_all_of(variadic
      guestpass.sql_any_of(variadic coalesce(array_agg(test) filter (where p.polpermissive), '{}')) || coalesce(array_agg(test) filter (where not p.polpermissive), '{}')
    )
    from guestpass.policies_for(p_table, 'authenticated', p_command) p, pg_get_expr(coalesce(p.polwithcheck, p.polqual), p.polrelid) test where test is not null
  );
end $$;
