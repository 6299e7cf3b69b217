-- RETENTION_DAYS.

-- Deletes up to p_limit old events and as many old invites that have ended, and says whether more may be
-- left. An expired invite has not ended while it is on the admin's list, as its access stands.
create function guestpass.delete_old_records(p_days integer, p_limit integer) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_cutoff constant timestamptz := now() - p_days * interval '24 hours';
  v_events constant bigint[] := array(
    select id from guestpass.events where at < v_cutoff order by at limit p_limit for update skip locked
  );
  v_ended constant bigint[] := array(
    (select id from public.client_invites where is_pending is not true and created_at < v_cutoff order by created_at limit p_limit)
    union all
    select i.id from guestpass.deleted_tablos d
    join public.client_invites i on i.tablo_id = d.tablo_id and i.is_pending and i.id <= d.last_invite_id
    where i.created_at < v_cutoff
    limit p_limit
  );
  v_deleted integer;
begin
  perform set_config('guestpass.erasing', 'on', true);
  delete from guestpass.events where id = any (v_events);
  perform set_config('guestpass.erasing', '', true);

  delete from public.client_invites where id = any (array(
    select id from public.client_invites i
    where id = any (v_ended)
      -- A password that is on its way, or a queued mail, still needs the row.
      and not exists (select from guestpass.clients c where c.user_id = i.user_id and c.lease_until is not null)
      and not exists (select from guestpass.outbox m where m.user_id = i.user_id and m.invite_id = i.id and m.state = 'queued')
    for update skip locked
  ));
  get diagnostics v_deleted = row_count;
  return greatest(cardinality(v_events), v_deleted) >= p_limit;
end $$;
