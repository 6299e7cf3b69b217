-- Work that is due by the clock.

-- Housekeeping: settles setups whose API died on the way, and prunes finished mail. Thirty days
-- leave time for late bounces and complaints.
create function public.guestpass_mail_tidy() returns json
language plpgsql security definer set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_lapsed uuid[];
  v_old uuid[];
begin
  perform guestpass.require_service_role();
  v_lapsed := array(
    select user_id from guestpass.clients where lease_until <= now()
    order by lease_until limit 500 for no key update skip locked
  );
  v_old := array(
    select id from guestpass.outbox
    where state <> 'queued' and created_at < now() - interval '30 days'
    order by created_at limit 5000 for update skip locked
  );

  perform guestpass.end_lease(id) from unnest(v_lapsed) id;
  delete from guestpass.outbox where id = any (v_old);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_mail_tidy to service_role;
