alter table guestpass.outbox
  drop constraint outbox_kind_check,
  add constraint outbox_kind_check check (kind in (
    'setup', 'notification', 'password_set', 'reminder', 'access_ending',
    'invite_accepted', 'invite_failed', 'client_access_ending', 'member_invite', 'member_reminder'
  )) not valid;
