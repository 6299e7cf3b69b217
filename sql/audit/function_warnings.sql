-- Warnings of the host's functions that pass over a guest, or run for them with the owner's rights.

create function guestpass.function_warnings(p_outcomes guestpass.trial_outcome[]) returns setof guestpass.finding
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.signature, case
      when exists (select from guestpass.functions_called_by(array[f.oid]) each where pg_get_functiondef(each) ~ 'tablo_ids')
      then 'It is shared and runs with its owner''s rights. It names tablo_ids(), but was not seen to refuse another tablo''s guest, so check that it does.'
      else 'It is shared, runs with its owner''s rights and does not name tablo_ids(), so it may answer with any tenant''s rows.'
    end, null
    from guestpass.shared_definers() f
    where array(select distinct o.kind from unnest(p_outcomes) o where o.object = f.signature and o.kind ~ 'tablo' and o.has_rows) <> '{own tablo}'
    order by 2, 1;
  return query
    select distinct s.object, w.problem, null
    from guestpass.request_starts() s join pg_trigger t on ((s.use).catalog, (s.use).object) = ('pg_trigger'::regclass, t.oid)
    join pg_proc p on p.oid = t.tgfoid, lateral (
      select 'It tests for the role authenticated, so it may pass over a guest''s write, whose role is guestpass_client.'
      where pg_get_triggerdef(t.oid) ~ '''authenticated''' or exists (
        select from guestpass.functions_called_by(array[p.oid]) each
        where '''authenticated''' = any (guestpass.tokens_of((select called.prosrc from pg_proc called where called.oid = each)))
      )
      union all
      select 'A guest''s write sets it off, and it runs with its owner''s rights, so what it changes is not checked.' where p.prosecdef
    ) w (problem)
    where guestpass.is_hosts_function(p.oid)
    order by 2, 1;
end $$;

create function guestpass.shared_definers() returns table (signature text, oid oid)
language plpgsql stable set search_path = '' as $$
begin
  return query
    select f.signature, p.oid from guestpass.shared_functions f join pg_proc p on p.oid = to_regprocedure(f.signature)
    where p.prosecdef and guestpass.is_shared_function(p.oid);
end $$;

-- Each is asked about a few tablos twice: by their guest, who must get some answer, and by a guest of others or of none, who
-- must get an error or nothing. A volatile function is not called, nor one that needs more than a tablo's id.
create function guestpass.definer_trials() returns setof guestpass.trial
language plpgsql stable set search_path = '' as $$
declare
  v_claims constant jsonb := guestpass.trial_claims();
  v_tablos constant jsonb := v_claims -> 'guestpass_trial_tablos';
  v_key constant name := (guestpass.primary_key(guestpass.tablo_table())).name;
begin
  return query
    select asker.kind, f.signature, null::regclass, (v_claims || jsonb_build_object('guestpass_trial_tablos', asker.tablos))::json, format(
      'select from (select %s.%I(%s)) call (answer) where to_jsonb(answer) not in (''null'', ''0'', ''false'', ''""'', ''[]'', ''{}'') limit 1',
      p.pronamespace::regnamespace, p.proname, case when takes_id then format('%L::%s', asked.id, p.proargtypes[0]::regtype) end
    )
    from guestpass.shared_definers() f join pg_proc p on p.oid = f.oid, lateral (select p.pronargs > 0) arguments (takes_id),
      (select * from jsonb_array_elements_text(v_tablos) limit 5) asked (id), lateral (
      values ('own tablo', jsonb_build_array(asked.id)), ('other tablo', case when takes_id then v_tablos - asked.id else '[]' end)
    ) asker (kind, tablos)
    where p.provolatile <> 'v' and p.pronargs - p.pronargdefaults <= 1
      and (not takes_id or p.proargtypes[0] in ('text'::regtype, (guestpass.column_type(guestpass.tablo_table(), v_key)).oid));
end $$;
