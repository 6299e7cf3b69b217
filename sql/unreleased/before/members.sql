-- The members who have accepted an invite. Their role and end date are in guestpass.grants.
create table guestpass.member_access (
  tablo_id text not null,
  user_id uuid not null references auth.users (id) on delete cascade,
  primary key (tablo_id, user_id)
);
create index member_access_user_idx on guestpass.member_access (user_id);
alter table guestpass.member_access enable row level security;
