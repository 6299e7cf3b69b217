-- The name that this tablo's admin gave with the invite.
alter table guestpass.grants add column name text;
-- Whom the mail greets.
alter table guestpass.outbox add column recipient_name text;
alter type guestpass.invitee add attribute name text, add attribute sentence text;
