-- Erasing lee@x.test used to turn ann.lee@x.test into ann.[…]. The invite's events kept the address that
-- was mailed, so they come before the account, which may have moved to another since.
update public.client_invites i set invited_email = coalesce(
  (select e.email from guestpass.events e where e.user_id = i.user_id and e.invite_id = i.id and e.email <> '' order by e.id limit 1),
  guestpass.address_of(i.user_id),
  i.invited_email
)
where i.invited_email like '%[…]%' and i.invited_email <> '[…]';

-- An inviter who has no name is named by their address.
update guestpass.outbox set inviter_name = coalesce(inviter_email, email)
where inviter_name like '%[…]%' and (inviter_email is not null or recipient_id is not null)
  and coalesce(inviter_email, email) like replace(inviter_name, '[…]', '%@%');
