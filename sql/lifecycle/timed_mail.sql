-- When a reminder or a warning is not sent.

-- The reason not to send the client a timed mail of this kind now, or null. A sender has no schedule, and
-- passes null for it.
create function guestpass.reason_not_to_mail(
  p_kind text, p_tablo_id text, p_client guestpass.account, p_schedule guestpass.schedule
) returns text language plpgsql stable set search_path = '' as $$
begin
  return case
    when not guestpass.can_be_mailed(p_tablo_id, p_client) then 'no_access'
    when p_kind = 'reminder' and p_client.is_client and p_client.last_sign_in_at is not null then 'has_signed_in'
    -- A warning links to the tablo's page.
    when p_kind = 'access_ending' and not p_client.is_onboarded and p_client.last_sign_in_at is null then 'cannot_sign_in'
    when p_kind = 'access_ending' and guestpass.has_yet_to_accept(guestpass.grant_of(p_tablo_id, p_client.user_id))
      then 'has_not_accepted'
    -- For reminders, guestpass.day_of keeps the same distance from the invite's mail.
    when p_kind = 'access_ending' and exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.created_at > now() - interval '6 hours' and m.tablo_id = p_tablo_id
        and m.kind in ('setup', 'notification', 'reminder', 'member_invite', 'member_reminder')
        and m.state not in ('failed', 'dropped')
        and m.access_ends_at = guestpass.access_end(p_tablo_id, p_client.user_id)
    ) then 'just_told'
    -- A bounce or a complaint is about the address, whichever tablo the mail was for.
    when exists (
      select from guestpass.outbox m
      where m.user_id = p_client.user_id and m.email = p_client.email and m.state in ('bounced', 'complained')
    ) then 'undeliverable'
    when not guestpass.is_domain_allowed(p_client.email, p_schedule.allowed_domains, p_schedule.blocked_domains)
      then 'domain_not_allowed'
  end;
end $$;
