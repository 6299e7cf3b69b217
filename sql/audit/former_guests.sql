-- A guest who is also a member keeps the role `authenticated` after their removal. The host's "own rows" policies
-- then let them change what they wrote as a guest, past guestpass's checks.

create function guestpass.former_guest_warnings(p_client_sign_up boolean, p_outcomes guestpass.trial_outcome[]) returns setof guestpass.warning
language plpgsql stable set search_path = '' as $$
begin
  return query
    select w.object, who || ' can still change or delete what they wrote here, even after their removal: your policies allow it to any member whose row it is. '
      'Make those policies ask for membership of the tenant too.', null, null, null
    from guestpass.written_by_guests() w, lateral (
      select case
        when w.admits_members then 'With members => true, a member who is a guest'
        when p_client_sign_up then 'With CLIENT_SIGN_UP, a client who promotes themselves'
      end
    ) writer (who)
    where who is not null and exists (select from unnest(p_outcomes) o where o.object = w.object and o.has_rows is not true)
    order by 2, 1;
end $$;

-- With the values that make a row a stranger's own. Rows that share_own shares are in no tablo, and stay their user's.
create function guestpass.written_by_guests() returns table (object text, relation regclass, admits_members boolean, own_row jsonb)
language plpgsql stable set search_path = '' as $$
declare
  v_id constant uuid := guestpass.strangers_id();
begin
  return query
    select w.relation::text, w.relation, w.members, (
      select coalesce(jsonb_object_agg(name, v_id), '{}') from unnest(guestpass.column_names(w.relation)) name
      where name = (guestpass.write_rule(w.relation)).author or (guestpass.names_an_actor(w.relation, name) and guestpass.can_hold_user_id(w.relation, name) and (
        name = any ((guestpass.write_rule(w.relation)).columns) or 'insert' = any (w.commands)
      ))
    )
    from guestpass.allowed_writes w where guestpass.alias(w.relation) is not null and guestpass.own_column(w.relation) is null;
  return query
    select 'bucket ' || b.name, to_regclass('storage.objects'), b.upload_members,
      jsonb_build_object('bucket_id', b.name, 'owner', v_id, 'owner_id', v_id) || case when b.listed_in is null then '{}' else jsonb_build_object('name', v_id || '/file') end
    from guestpass.shared_buckets b where b.allows_uploads;
end $$;

-- Gives a row if the policies refuse a member of nothing their own row. Nulls prove less than real rows, so they count only in an empty table.
create function guestpass.former_guest_trials() returns setof guestpass.trial
language plpgsql stable security definer set search_path = '' as $$
begin
  return query
    select 'condition', w.object, w.relation, json_build_object('role', 'authenticated', 'sub', guestpass.strangers_id()), format(
      'select from %s having coalesce(every(verdict is not true) filter (where not is_blank), every(verdict is false)) and every(verdict is not true)',
      guestpass.sql_verdicts(w.relation, concat_ws(' and ', '(' || p.permissive || ')', p.restrictive), array[w.own_row])
    )
    from guestpass.written_by_guests() w, unnest('{update, delete}'::text[]) command, lateral (
      select string_agg(pg_get_expr(polqual, polrelid), ' or ') filter (where polpermissive), string_agg(pg_get_expr(polqual, polrelid), ' and ') filter (where not polpermissive)
      from guestpass.policies_for(w.relation, 'authenticated', command)
    ) p (permissive, restrictive)
    where p.permissive is not null
      and case command when 'update' then has_any_column_privilege('authenticated', w.relation, command) else has_table_privilege('authenticated', w.relation, command) end;
end $$;
grant execute on function guestpass.former_guest_trials to service_role;
