-- What one address gets.

-- What the addresses of one request share. The database fills in tablo_id, invited_by, actor_id, renewals
-- and via_operator, and the API the rest.
create type guestpass.terms as (
  locale text,
  ttl_hours integer,
  cooldown_seconds integer,
  invites_per_admin integer,
  mails_per_address integer,
  event_type text,
  tablo_id text,
  invited_by uuid,
  actor_id uuid,
  renewals integer,
  via_operator boolean,
  -- Null leaves a client's role and end date as they are.
  role text,
  access_ends_at timestamptz,
  personal_message text,
  default_role text,
  allowed_domains text[],
  blocked_domains text[],
  reminds boolean,
  notify_inviter boolean,
  -- In minutes east of UTC.
  access_ends_offset integer,
  invites_members boolean
);

-- One address on its way through. The API fills in the first three and the name, offering a token in case a new
-- link is needed.
create type guestpass.invitee as (
  email text,
  token_seed text,
  token_hash text,
  user_id uuid,
  -- 'setup' or 'notification'; 'needs_account' or 'needs_confirmation', after which the API calls
  -- Auth and asks again; or an error code.
  outcome text,
  retry_after integer,
  live_invite_id bigint,
  mail_due boolean,
  has_access boolean,
  is_member boolean,
  name text,
  -- The host's, with the outcome 'refused_by_host'.
  sentence text
);

create function guestpass.mail_kind(p_invitee guestpass.invitee) returns text
language plpgsql immutable set search_path = '' as $$
begin
  return case when p_invitee.is_member and p_invitee.outcome = 'setup' then 'member_invite' else p_invitee.outcome end;
end $$;

-- Decides what one address gets. Changes nothing.
create function guestpass.assess(p_terms guestpass.terms, p_invitee guestpass.invitee)
returns guestpass.invitee language plpgsql set search_path = '' as $$
declare
  v_account guestpass.account;
  v_member_grant guestpass.grants;
begin
  if p_invitee.outcome is not null then
    return p_invitee;
  end if;

  v_account := guestpass.account(p_invitee.user_id);
  p_invitee.is_member := not v_account.is_client;
  if p_invitee.is_member then
    v_member_grant := guestpass.grant_of(p_terms.tablo_id, p_invitee.user_id);
  end if;
  p_invitee.outcome := case
    when v_account.user_id is null then 'needs_account'
    when p_invitee.is_member and not guestpass.can_invite_member(p_terms, v_account.user_id) then 'email_belongs_to_member'
    when v_account.is_banned then 'account_disabled'
    when exists (select from guestpass.erasures e where e.user_id = v_account.user_id) then 'account_disabled'
    when v_member_grant.member_listed_as = v_account.user_id then 'notification'
    when p_invitee.is_member then 'setup'
    -- Somebody signed up and chose a password without proving that the mailbox is theirs.
    when not v_account.is_confirmed and v_account.is_onboarded then 'email_belongs_to_member'
    -- With autoconfirm on, signing up over an unconfirmed account gives anyone a session for it.
    when not v_account.is_confirmed then 'needs_confirmation'
    when v_account.is_onboarded then 'notification'
    else 'setup'
  end;
  if p_invitee.outcome not in ('setup', 'notification') then
    return p_invitee;
  end if;

  -- A link whose access the host withdrew counts as cancelled, and must not come back to life.
  p_invitee.has_access := case
    when p_invitee.is_member then v_member_grant.member_listed_as is not null
    else guestpass.tablo_role(p_terms.tablo_id, p_invitee.user_id) is not null
  end;
  if p_invitee.outcome = 'setup' and p_invitee.has_access then
    select i.id into p_invitee.live_invite_id from public.client_invites i
    where i.invited_email = p_invitee.email and i.tablo_id = p_terms.tablo_id and i.is_pending
      and i.user_id = p_invitee.user_id and i.expires_at > now()
      and i.invite_type = case when p_invitee.is_member then 'member' else 'setup' end
      and not guestpass.is_invite_of_deleted_tablo(i.tablo_id, i.id);
  end if;

  p_invitee.mail_due := not p_invitee.has_access or not exists (
    select from guestpass.outbox m
    where m.user_id = p_invitee.user_id
      and m.created_at > clock_timestamp() - make_interval(secs => p_terms.cooldown_seconds)
      and m.tablo_id = p_terms.tablo_id and m.kind = guestpass.mail_kind(p_invitee) and m.email = p_invitee.email
      and m.invite_id is not distinct from p_invitee.live_invite_id
      and m.state not in ('failed', 'dropped') and not guestpass.is_mail_of_deleted_tablo(m)
  );

  if p_invitee.mail_due then
    p_invitee.retry_after := guestpass.mail_limit_wait(p_invitee.user_id, p_invitee.email, p_terms.mails_per_address);
    if p_invitee.retry_after is not null then
      p_invitee.outcome := 'rate_limited';
    end if;
  end if;
  return p_invitee;
end $$;
