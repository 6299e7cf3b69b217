-- The members who have accepted an invite. Their role and end date are in guestpass.grants.
create table guestpass.member_access (
  tablo_id text not null,
  user_id uuid not null references auth.users (id) on delete cascade,
  primary key (tablo_id, user_id)
);
create index member_access_user_idx on guestpass.member_access (user_id);
alter table guestpass.member_access enable row level security;

-- An invited member has a row in guestpass.clients too, for its lock. Admins see stand_in_id in place of
-- the member's own id until the member accepts.
alter table guestpass.clients add column stand_in_id uuid;
create index clients_stand_in_idx on guestpass.clients (stand_in_id) where stand_in_id is not null;

-- Null for a client. For a member it is their id in the tablo's list: the stand-in, or user_id once they accept.
alter table guestpass.grants add column member_listed_as uuid;
create index grants_member_idx on guestpass.grants (tablo_id, member_listed_as) where member_listed_as is not null;

alter type guestpass.terms add attribute invites_members boolean;
alter type guestpass.invitee add attribute is_member boolean;
