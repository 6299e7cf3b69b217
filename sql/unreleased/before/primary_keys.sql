alter table guestpass.shared_keys add column id bigint generated always as identity primary key;
alter table guestpass.links add column id bigint generated always as identity primary key;
alter table guestpass.expressions add column id bigint generated always as identity primary key;
