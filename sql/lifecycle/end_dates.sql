-- Access that ends by the clock, and the warning before it does.

-- Withdraws the access of a locked client whose end date has come.
create function guestpass.end_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_grant constant guestpass.grants := guestpass.grant_of(p_tablo_id, p_user_id);
begin
  if (guestpass.account(p_user_id)).is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  -- A client whom the host has since made a member, or shut out, loses nothing now.
  if (guestpass_host.is_client(p_user_id) or v_grant.member_listed_as is not null)
    and guestpass.is_let_in(p_tablo_id, p_user_id, v_grant)
  then
    insert into guestpass.events (tablo_id, type, email, user_id)
    values (p_tablo_id, 'access_ended', coalesce(guestpass.address_known_to(p_tablo_id, p_user_id), ''), p_user_id);
  end if;
  update public.client_invites set is_pending = false, access_ended_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id
    and cancelled_at is null and setup_completed_at is null and access_ended_at is null;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
end $$;

-- Gives how many it ended, or put off for the first time. The latest end dates come first.
create function guestpass.end_due_access(p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_grant guestpass.grants;
  v_count integer := 0;
begin
  for v_grant in
    select g.* from guestpass.grants g
    left join guestpass.deferred_work d on (d.user_id, d.tablo_id, d.job) = (g.user_id, g.tablo_id, 'end dates')
    where g.ends_at <= now() order by d.deferred_at nulls first, g.ends_at desc limit p_limit
  loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not (guestpass.try_lock_client(v_grant.user_id) and guestpass.try_lock_tablo(v_grant.tablo_id));
    continue when not guestpass.is_past_end(v_grant.tablo_id, v_grant.user_id);
    begin
      perform guestpass.end_access(v_grant.tablo_id, v_grant.user_id), guestpass.end_deferral('end dates', v_grant.tablo_id, v_grant.user_id);
      v_count := v_count + 1;
    exception when others or query_canceled then
      v_count := v_count + guestpass.defer('end dates', v_grant.tablo_id, v_grant.user_id, sqlerrm)::integer;
    end;
  end loop;
  return v_count;
end $$;

-- Warns a locked client and their inviter, or gives false if that has to wait. An address that must not be
-- mailed does not keep the inviter from being warned.
create function guestpass.queue_warnings(p_grant guestpass.grants, p_schedule guestpass.schedule) returns boolean
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_grant.user_id);
  v_reason constant text := guestpass.reason_not_to_mail('access_ending', p_grant.tablo_id, v_account, p_schedule);
begin
  if v_reason not in ('undeliverable', 'domain_not_allowed') then
    return false;
  elsif v_reason is null then
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at, access_ends_offset, recipient_name
    ) values (
      'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
      guestpass.short_name(guestpass.tablo_name(p_grant.tablo_id)), guestpass.inviter_name(p_grant.invited_by),
      guestpass.address_of(p_grant.invited_by), p_grant.ends_at, p_grant.ends_offset, guestpass.name_in(p_grant.tablo_id, p_grant.user_id)
    );
  end if;
  perform guestpass.tell_inviter(
    'client_access_ending', p_grant.tablo_id, p_grant.user_id, v_account.email, p_grant.invited_by
  );
  return true;
end $$;

-- warned_day is the nearest of the warning days that this end date has been warned of, so days that were
-- missed give one warning between them. Warnings that had to wait take turns after the new ones. Gives how
-- many end dates it warned of, or saw for the first time.
create function guestpass.warn_of_ends(p_schedule guestpass.schedule, p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_started constant timestamptz := clock_timestamp();
  v_due record;
  v_grant guestpass.grants;
  v_is_warned boolean;
  v_count integer := 0;
begin
  for v_due in
    select g.tablo_id, g.user_id, g.ends_at, g.warned_day, nearest.day
    from guestpass.grants g, lateral (
      select min(d) from unnest(p_schedule.warning_days) d where g.ends_at <= now() + d * interval '24 hours'
    ) nearest (day)
    where g.ends_at > now() and g.ends_at <= now() + (select max(d) from unnest(p_schedule.warning_days) d) * interval '24 hours'
      and (g.warned_day <= nearest.day) is not true
    order by g.warning_deferred_at nulls first, g.ends_at limit p_limit
  loop
    exit when guestpass.is_out_of_time(v_started);
    continue when not (guestpass.try_lock_client(v_due.user_id) and guestpass.try_lock_tablo(v_due.tablo_id));
    v_grant := guestpass.grant_of(v_due.tablo_id, v_due.user_id);
    continue when (v_grant.ends_at, v_grant.warned_day) is distinct from (v_due.ends_at, v_due.warned_day);
    begin
      v_is_warned := guestpass.queue_warnings(v_grant, p_schedule);
      perform guestpass.end_deferral('warnings', v_due.tablo_id, v_due.user_id);
    exception when others or query_canceled then
      v_is_warned := false;
      perform guestpass.defer('warnings', v_due.tablo_id, v_due.user_id, sqlerrm);
    end;
    update guestpass.grants set
      warned_day = case when v_is_warned then v_due.day else warned_day end,
      warning_deferred_at = case when not v_is_warned then now() end
    where tablo_id = v_due.tablo_id and user_id = v_due.user_id;
    v_count := v_count + (v_is_warned or v_grant.warning_deferred_at is null)::integer;
  end loop;
  return v_count;
end $$;
