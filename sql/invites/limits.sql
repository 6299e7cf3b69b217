-- The hourly limits.

create function guestpass.refuse_admin(p_window_start timestamptz) returns void
language plpgsql set search_path = '' as $$
begin
  perform guestpass.refuse(
    'rate_limited', guestpass.seconds_until(p_window_start + interval '1 hour'),
    'You have reached your limit of invites for this hour.'
  );
end $$;

-- Counts addresses against the admin's hour, and undoes the transaction if they do not fit. It comes
-- last, so that one admin's requests wait for each other only while they commit.
create function guestpass.charge_admin(p_terms guestpass.terms, p_count integer) returns void
language plpgsql set search_path = '' as $$
declare
  v_usage guestpass.admin_usage;
begin
  if p_terms.invites_per_admin = 0 or p_count = 0 then
    return;
  end if;
  insert into guestpass.admin_usage as u values (p_terms.actor_id, now(), p_count)
  on conflict (admin_id) do update set
    window_start = case when u.window_start > now() - interval '1 hour' then u.window_start else now() end,
    invites = case when u.window_start > now() - interval '1 hour' then u.invites else 0 end + p_count
  returning * into v_usage;
  if v_usage.invites > p_terms.invites_per_admin then
    perform guestpass.refuse_admin(v_usage.window_start);
  end if;
end $$;

-- Takes back what was counted p_seconds_ago for addresses that an outage then kept from being invited. An
-- hour that has begun since is owed nothing.
create function public.guestpass_refund_invites(p_admin_id uuid, p_count integer, p_seconds_ago double precision)
returns json language plpgsql security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  update guestpass.admin_usage set invites = greatest(invites - p_count, 0)
  where admin_id = p_admin_id and window_start <= now() - make_interval(secs => p_seconds_ago);
  return json_build_object('done', true);
end $$;
grant execute on function public.guestpass_refund_invites to service_role;

-- Seconds until this person may be mailed again; null for now.
create function guestpass.mail_limit_wait(p_user_id uuid, p_email text, p_per_hour integer) returns integer
language plpgsql set search_path = '' as $$
begin
  if p_per_hour = 0 then
    return null;
  end if;
  return (
    select guestpass.seconds_until(mailed_at + interval '1 hour') from (
      select m.created_at from guestpass.outbox m
      where m.user_id = p_user_id and m.created_at > now() - interval '1 hour'
        and m.kind in ('setup', 'notification', 'member_invite')
      union all
      -- An unused account's mail is deleted with it, so the history of its invites is counted instead.
      select mailed.at from public.client_invites i, lateral (
        select e.at from guestpass.events e
        where e.at > now() - interval '1 hour' and e.invite_id = i.id and e.type in ('invited', 'resent', 'renewed') offset 0
      ) mailed
      where i.invited_email = p_email and (i.user_id is null and i.cancelled_at > now() - interval '1 hour') is true
    ) mails (mailed_at)
    order by mailed_at desc
    offset p_per_hour - 1 limit 1
  );
end $$;
