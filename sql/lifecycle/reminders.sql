-- Mailing an unanswered invite again.
--
-- An invite's reminded_day is the day of its life up to which no reminder is owed. It is null until an
-- API that has REMINDER_DAYS has seen the invite.

-- Six hours ahead of the clock, so that a reminder never follows hard on another mail.
create function guestpass.day_of(p_invite public.client_invites) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return floor(extract(epoch from now() + interval '6 hours' - p_invite.created_at::timestamptz) / 86400);
end $$;

create function guestpass.needs_reminder(p_invite public.client_invites, p_schedule guestpass.schedule) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return guestpass.link_state(p_invite) = 'live' and p_invite.delivery in ('sent', 'delivered')
    and guestpass.reason_not_to_mail('reminder', p_invite.tablo_id, guestpass.account(p_invite.user_id), p_schedule) is null;
end $$;

create function guestpass.queue_reminder(p_invite public.client_invites) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_invite.tablo_id, p_invite.user_id);
begin
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
    expires_at, access_ends_at, access_ends_offset, personal_message, recipient_name
  ) values (
    case when p_invite.invite_type = 'member' then 'member_reminder' else 'reminder' end,
    p_invite.user_id, p_invite.invited_email, p_invite.tablo_id, p_invite.id, p_invite.locale,
    guestpass.short_name(guestpass.tablo_name(p_invite.tablo_id)), guestpass.inviter_name(p_invite.invited_by),
    guestpass.address_of(p_invite.invited_by), guestpass.link_expiry(p_invite),
    v_grant.ends_at, v_grant.ends_offset, p_invite.personal_message, guestpass.name_in(p_invite.tablo_id, p_invite.user_id)
  );
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id)
  values (p_invite.tablo_id, 'reminded', p_invite.invited_email, p_invite.user_id, p_invite.id);
end $$;

-- The invites that have reached one of p_days since they were last seen, those never seen, and last those that were put off. Each
-- value of reminded_day is a range of the index, so no invite is read before its time.
create function guestpass.reminder_candidates(p_days integer[], p_limit integer) returns setof public.client_invites
language plpgsql stable set search_path = '' as $$
begin
  return query
    select due.*
    from generate_series(0, (select max(d) - 1 from unnest(p_days) d)) seen, lateral (
      select * from public.client_invites i
      where i.is_pending and i.token_seed is not null and i.reminded_day = seen
        and i.created_at <= now() - (select min(d) from unnest(p_days) d where d > seen) * interval '24 hours'
        and not exists (select from guestpass.deferred_work w where (w.user_id, w.tablo_id, w.job) = (i.user_id, i.tablo_id, 'reminders'))
      order by i.created_at limit p_limit
    ) due
    limit p_limit;
  return query
    select * from public.client_invites i
    where i.is_pending and i.token_seed is not null and i.reminded_day is null
    order by i.reminded_day, i.created_at limit p_limit;
  return query
    select i.* from guestpass.deferred_work w join public.client_invites i on (i.user_id, i.tablo_id) = (w.user_id, w.tablo_id)
    where w.job = 'reminders' and i.is_pending and guestpass.reminder_due_at(i, p_days) <= now()
    order by w.deferred_at limit p_limit;
end $$;

-- Null where no further reminder is owed.
create function guestpass.reminder_due_at(p_invite public.client_invites, p_days integer[]) returns timestamptz
language plpgsql stable set search_path = '' as $$
begin
  return p_invite.created_at + (select min(d) from unnest(p_days) d where d > p_invite.reminded_day) * interval '24 hours';
end $$;

-- An invite that is seen for the first time is owed nothing for the days behind it, and days that were
-- missed give one reminder between them. Gives how many invites it dealt with.
create function guestpass.remind(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_seen public.client_invites;
  v_invite public.client_invites;
  v_count integer := 0;
begin
  for v_seen in select * from guestpass.reminder_candidates(p_schedule.reminder_days, p_limit) loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not guestpass.try_lock_client(v_seen.user_id);
    begin
      update public.client_invites set reminded_day = guestpass.day_of(v_seen)
      where id = v_seen.id and reminded_day is not distinct from v_seen.reminded_day
      returning * into v_invite;
      continue when not found;
      if v_seen.reminded_day is not null and guestpass.needs_reminder(v_invite, p_schedule) then
        perform guestpass.queue_reminder(v_invite);
      end if;
      perform guestpass.end_deferral('reminders', v_seen.tablo_id, v_seen.user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      v_count := v_count + guestpass.defer('reminders', v_seen.tablo_id, v_seen.user_id, sqlerrm)::integer;
    end;
  end loop;
  return v_count;
end $$;

-- For `guestpass doctor`.
create function public.guestpass_late_reminders(p_days integer[]) returns json
language plpgsql stable security definer set search_path = '' as $$
begin
  perform guestpass.require_service_role();
  return json_build_object('count', (
    select count(*) from public.client_invites i
    where i.is_pending and i.token_seed is not null and guestpass.reminder_due_at(i, p_days) < now() - interval '10 minutes'
  ));
end $$;
grant execute on function public.guestpass_late_reminders to service_role;
