-- What a queued mail says, and whether that is still true.

-- As much of a tablo's or a person's name as mail needs: 150 characters, and one to show that there were more.
create function guestpass.short_name(p_name text) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_start constant text := left(p_name, 2000);
begin
  if length(v_start) <= 151 then
    return v_start;
  end if;
  return left(btrim(regexp_replace(v_start, '[ [:cntrl:]]+', ' ', 'g')), 151);
end $$;

create function guestpass.can_be_mailed(p_tablo_id text, p_client guestpass.account) returns boolean
language plpgsql stable set search_path = '' as $$
begin
  return (not p_client.is_banned and p_client.email <> '') is true
    and (p_client.is_client or (guestpass.grant_of(p_tablo_id, p_client.user_id)).member_listed_as is not null)
    and guestpass.has_access(p_tablo_id, p_client.user_id) and guestpass.is_tablo_shown(p_tablo_id, p_client.user_id);
end $$;

-- False as well once it has waited for longer than any link lives.
create function guestpass.is_mail_current(p_mail guestpass.outbox, p_invite public.client_invites) returns boolean
language plpgsql stable set search_path = '' as $$
declare
  v_client constant guestpass.account := guestpass.account(p_mail.user_id);
  v_address constant text := case
    when p_mail.recipient_id is null then v_client.email
    else guestpass.admin_address(p_mail.tablo_id, p_mail.recipient_id)
  end;
begin
  if v_address is distinct from p_mail.email or p_mail.created_at <= now() - interval '30 days' then
    return false;
  elsif p_mail.kind = 'password_set' then
    return true;
  elsif guestpass.is_mail_of_deleted_tablo(p_mail) then
    return false;
  elsif p_mail.kind in ('invite_accepted', 'invite_failed') then
    return guestpass.is_tablo_shown(p_mail.tablo_id, p_mail.user_id);
  end if;
  return guestpass.can_be_mailed(p_mail.tablo_id, v_client) and (case p_mail.kind
    -- A client who has a password by now still has to hear of this tablo; the link leads to sign-in.
    when 'setup' then p_invite.id is not null and v_client.is_client
      and (v_client.is_onboarded or (p_invite.is_pending and p_invite.expires_at > now()))
    when 'member_invite' then guestpass.link_state(p_invite) = 'live'
    when 'notification' then v_client.is_client or guestpass.is_known_to(p_mail.tablo_id, p_mail.user_id)
    when 'member_reminder' then guestpass.needs_reminder(p_invite, null)
    when 'reminder' then guestpass.needs_reminder(p_invite, null)
    when 'access_ending' then p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
      and guestpass.reason_not_to_mail(p_mail.kind, p_mail.tablo_id, v_client, null) is null
    else p_mail.access_ends_at = guestpass.access_end(p_mail.tablo_id, p_mail.user_id)
  end) is true;
end $$;

create function guestpass.invite_of(p_mail guestpass.outbox) returns public.client_invites
language plpgsql stable set search_path = '' as $$
declare
  v_invite public.client_invites;
begin
  select * into v_invite from public.client_invites where id = p_mail.invite_id;
  return v_invite;
end $$;

-- Brings locked mail to guests up to date before it is claimed: its language, and an invitation's role and end date.
-- A request that Resend may have accepted must be repeated as it was.
create function guestpass.update_mail_terms(p_ids uuid[], p_is_smtp boolean) returns void
language plpgsql set search_path = '' set enable_seqscan = off as $$
begin
  with current as materialized (
    select m.id, coalesce(m.locale, g.locale, c.locale) as locale,
      case when is_invitation then coalesce(g.role, guestpass.default_role()) end as role,
      case when is_invitation then g.ends_at else m.access_ends_at end as ends_at,
      case when is_invitation then g.ends_offset else m.access_ends_offset end as ends_offset
    from guestpass.outbox m
    join lateral (select locale from guestpass.clients where user_id = m.user_id offset 0) c on true
    join lateral (select * from guestpass.grants where tablo_id = m.tablo_id and user_id = m.user_id offset 0) g on true,
    lateral (select m.kind in ('setup', 'notification', 'reminder', 'member_invite', 'member_reminder')) kind (is_invitation)
    where m.id = any (p_ids) and m.recipient_id is null and (p_is_smtp or m.attempts = m.unsent_attempts)
  )
  update guestpass.outbox m set
    locale = t.locale, role = t.role, access_ends_at = t.ends_at, access_ends_offset = t.ends_offset,
    expires_at = case
      when m.expires_at is null or m.access_ends_at is not distinct from t.ends_at then m.expires_at
      else coalesce(least((guestpass.invite_of(m)).expires_at, t.ends_at), m.expires_at)
    end
  from current t
  where m.id = any (p_ids) and m.id = t.id
    and (m.locale, m.role, m.access_ends_at, m.access_ends_offset) is distinct from (t.locale, t.role, t.ends_at, t.ends_offset);
end $$;

-- A claimed mail as the sender needs it.
create function guestpass.mail_json(p_mail guestpass.outbox, p_body_version integer) returns json
language plpgsql stable set search_path = '' as $$
declare
  v_invite constant public.client_invites := guestpass.invite_of(p_mail);
  v_ends_offset constant integer := coalesce(p_mail.access_ends_offset, 0);
  -- A link that ends with the access is said to end on the same day.
  v_expires_offset constant integer := case when p_mail.expires_at = p_mail.access_ends_at then v_ends_offset else 0 end;
begin
  return json_build_object(
    'id', p_mail.id,
    'kind', p_mail.kind,
    'attempt', p_mail.attempts,
    'throttledAttempts', p_mail.throttled_attempts,
    'mayHaveBeenSent', p_mail.attempts > p_mail.unsent_attempts + 1,
    'bodyVersion', p_body_version,
    'batchId', p_mail.batch_id,
    'isDayOld', p_mail.created_at < now() - interval '25 hours',
    'obsolete', guestpass.is_mail_obsolete(p_mail, v_invite),
    'userId', p_mail.user_id,
    'email', p_mail.email,
    'name', p_mail.recipient_name,
    'hasLinkedIdentity', p_mail.kind = 'notification' and guestpass.has_linked_identity(p_mail.user_id),
    'locale', p_mail.locale,
    'tabloId', p_mail.tablo_id,
    'tabloName', p_mail.tablo_name,
    'inviterName', p_mail.inviter_name,
    'inviterEmail', p_mail.inviter_email,
    'expiresAt', p_mail.expires_at,
    'expiresOffset', v_expires_offset,
    'accessEndsAt', p_mail.access_ends_at at time zone 'UTC',
    'accessEndsOn', to_char((p_mail.access_ends_at at time zone 'UTC') + make_interval(mins => v_ends_offset), 'YYYY-MM-DD'),
    'accessEndsOffset', v_ends_offset,
    'role', p_mail.role,
    'message', p_mail.personal_message,
    'clientEmail', p_mail.client_email,
    'link', case when v_invite.token_seed is not null then
      json_build_object('seed', v_invite.token_seed, 'hash', v_invite.invite_token)
    end
  );
end $$;
