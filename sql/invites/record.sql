-- What an accepted address leaves behind, beside its access: a link and a mail.

-- Leaves each invitee with at most one pending invite to the tablo: the live one, extended, or a
-- new one.
create function guestpass.ensure_setup_invites(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_expires_at constant timestamptz := now() + make_interval(hours => p_terms.ttl_hours);
  v_replaced constant bigint[] := array(
    select old.id from unnest(p_invitees) i, lateral (
      -- A row that has an account stays that account's, whoever has its address by now.
      select c.id from public.client_invites c
      where c.invited_email = i.email and c.tablo_id = p_terms.tablo_id and c.is_pending and c.user_id is null
      union
      select c.id from public.client_invites c
      where c.user_id = i.user_id and c.tablo_id = p_terms.tablo_id and c.is_pending
    ) old
    where old.id is distinct from i.live_invite_id
  );
  v_live constant bigint[] := array(
    select i.live_invite_id from unnest(p_invitees) i where i.live_invite_id is not null
  );
begin
  if v_replaced <> '{}' then
    update public.client_invites set
      is_pending = false,
      cancelled_at = case
        when user_id is not null and not guestpass.is_let_in(tablo_id, user_id, guestpass.grant_of(tablo_id, user_id)) then now()
      end
    where id = any (v_replaced);
  end if;

  if v_live <> '{}' then
    update public.client_invites c set
      -- Never earlier: the mails already sent name a date.
      expires_at = greatest(c.expires_at, v_expires_at),
      ttl_hours = p_terms.ttl_hours,
      locale = coalesce(p_terms.locale, c.locale),
      renewals = coalesce(p_terms.renewals, 0),
      delivery = case when i.mail_due then 'queued' else c.delivery end,
      reminded_day = case when i.mail_due and c.reminded_day is not null then guestpass.day_of(c) else c.reminded_day end,
      -- Reminders show it as the words of the invite's own inviter.
      personal_message = coalesce(
        case when c.invited_by = p_terms.invited_by then p_terms.personal_message end, c.personal_message
      )
    from unnest(p_invitees) i
    where c.id = any (v_live) and c.id = i.live_invite_id;
  end if;

  insert into public.client_invites (
    tablo_id, invited_email, invited_by, invite_token, token_seed, user_id, is_pending,
    created_at, expires_at, ttl_hours, locale, renewals, personal_message, reminded_day, invite_type
  )
  select p_terms.tablo_id, i.email, p_terms.invited_by, i.token_hash, i.token_seed, i.user_id, true,
    now(), v_expires_at, p_terms.ttl_hours, p_terms.locale, coalesce(p_terms.renewals, 0),
    p_terms.personal_message, case when p_terms.reminds then 0 end, case when i.is_member then 'member' else 'setup' end
  from unnest(p_invitees) i
  where i.outcome = 'setup' and i.live_invite_id is null;
end $$;

create function guestpass.pending_invite(p_tablo_id text, p_user_id uuid) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites
  where user_id = p_user_id and tablo_id = p_tablo_id and is_pending
  -- An earlier one may be a deleted tablo's.
  order by id desc limit 1;
  return v_invite;
end $$;

create function guestpass.queue_invite_mail(p_terms guestpass.terms, p_invitees guestpass.invitee[])
returns void language plpgsql set search_path = '' as $$
declare
  v_tablo_name constant text := guestpass.short_name(guestpass.tablo_name(p_terms.tablo_id));
  v_inviter_email constant text := guestpass.address_of(p_terms.invited_by);
  v_inviter_name constant text := coalesce(guestpass.name_of(p_terms.invited_by), v_inviter_email);
begin
  -- It was deleted after the caller's right to it was checked.
  if v_tablo_name is null then
    perform guestpass.refuse('tablo_not_found');
  end if;
  with due as materialized (
    select i.email, i.user_id, i.outcome, guestpass.mail_kind(i) as kind, i.live_invite_id, c.id as invite_id, c.expires_at,
      coalesce(p_terms.locale, c.locale) as locale, g.ends_at, g.ends_offset, g.role
    from unnest(p_invitees) i, guestpass.pending_invite(p_terms.tablo_id, i.user_id) c,
      guestpass.grant_of(p_terms.tablo_id, i.user_id) g
    where i.mail_due
  ), queued as (
    insert into guestpass.outbox (
      kind, user_id, email, tablo_id, invite_id, locale, tablo_name, inviter_name, inviter_email,
      expires_at, access_ends_at, access_ends_offset, role, personal_message, recipient_name
    )
    select kind, user_id, email, p_terms.tablo_id, invite_id, locale, v_tablo_name,
      v_inviter_name, v_inviter_email,
      case when invite_id is not null then least(expires_at, ends_at) end, ends_at, ends_offset, role, p_terms.personal_message,
      guestpass.name_in(p_terms.tablo_id, user_id)
    from due
  )
  insert into guestpass.events (tablo_id, type, email, user_id, invite_id, actor_id, via_operator)
  select
    p_terms.tablo_id,
    case
      when outcome = 'notification' then 'notified'
      when p_terms.event_type is not null then p_terms.event_type
      when live_invite_id is null then 'invited'
      else 'resent'
    end,
    email, user_id, invite_id, p_terms.actor_id, p_terms.via_operator is true
  from due;
end $$;
