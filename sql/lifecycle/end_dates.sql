-- Access that ends by the clock, and the warning before it does.

-- Withdraws the access of a locked client whose end date has come.
create function guestpass.end_access(p_tablo_id text, p_user_id uuid) returns void
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_user_id);
begin
  if v_account.is_onboarded then
    perform guestpass.complete_onboarding(array[p_user_id], false);
  end if;
  -- Somebody whom the host has since made a member, or shut out, loses nothing now.
  if guestpass_host.is_client(p_user_id) and guestpass_host.tablo_role(p_tablo_id, p_user_id) is not null then
    insert into guestpass.events (tablo_id, type, email, user_id)
    values (p_tablo_id, 'access_ended', coalesce(v_account.email, ''), p_user_id);
  end if;
  update public.client_invites set is_pending = false, access_ended_at = now()
  where user_id = p_user_id and tablo_id = p_tablo_id
    and cancelled_at is null and setup_completed_at is null and access_ended_at is null;
  perform guestpass.withdraw(p_tablo_id, p_user_id);
end $$;

-- Gives how many it ended, and what the adapter said if it failed. Failures must not keep the others in,
-- so each is undone by itself, and the latest end dates come first.
create function guestpass.end_due_access(p_limit integer, out ended integer, out problem text)
language plpgsql set search_path = '' as $$
declare
  v_grant guestpass.grants;
begin
  ended := 0;
  for v_grant in select * from guestpass.grants where ends_at <= now() order by ends_at desc limit p_limit loop
    continue when not guestpass.try_lock_client(v_grant.user_id);
    continue when not guestpass.is_past_end(v_grant.tablo_id, v_grant.user_id);
    begin
      perform guestpass.end_access(v_grant.tablo_id, v_grant.user_id);
      ended := ended + 1;
    exception when others then
      problem := sqlerrm;
    end;
  end loop;
end $$;

create function guestpass.queue_warnings(p_grant guestpass.grants) returns void
language plpgsql set search_path = '' as $$
declare
  v_account constant guestpass.account := guestpass.account(p_grant.user_id);
begin
  if not guestpass.can_be_mailed(p_grant.tablo_id, v_account) then
    return;
  end if;
  insert into guestpass.outbox (
    kind, user_id, email, tablo_id, locale, tablo_name, inviter_name, inviter_email, access_ends_at
  ) values (
    'access_ending', p_grant.user_id, v_account.email, p_grant.tablo_id, p_grant.locale,
    guestpass_host.tablo_name(p_grant.tablo_id), guestpass.inviter_name(p_grant.invited_by),
    guestpass.address_of(p_grant.invited_by), p_grant.ends_at
  );
  perform guestpass.tell_inviter(
    'client_access_ending', p_grant.tablo_id, p_grant.user_id, v_account.email, p_grant.invited_by
  );
end $$;

-- warned_day is the nearest of p_days that this end date has been warned of, so days that were missed
-- give one warning between them. Gives how many end dates it dealt with.
create function guestpass.warn_of_ends(p_days integer[], p_limit integer) returns integer
language plpgsql set search_path = '' as $$
declare
  v_day integer;
  v_grant guestpass.grants;
  v_count integer := 0;
begin
  for v_day in select d from unnest(p_days) d order by d loop
    for v_grant in
      select * from guestpass.grants
      where ends_at > now() and ends_at <= now() + v_day * interval '24 hours' and (warned_day <= v_day) is not true
      order by ends_at limit p_limit - v_count
    loop
      continue when not guestpass.try_lock_client(v_grant.user_id);
      update guestpass.grants set
        warned_day = (select min(d) from unnest(p_days) d where ends_at <= now() + d * interval '24 hours')
      where tablo_id = v_grant.tablo_id and user_id = v_grant.user_id
        and ends_at = v_grant.ends_at and warned_day is not distinct from v_grant.warned_day;
      continue when not found;
      perform guestpass.queue_warnings(v_grant);
      v_count := v_count + 1;
    end loop;
  end loop;
  return v_count;
end $$;
