alter table guestpass.shared_relations
  -- Set by share_own: always for the kind 'own', and for a referenced table of people that was shared in both ways.
  add column is_own boolean not null default false,
  add column own_only_when text,
  drop constraint shared_relations_kind_check,
  add constraint shared_relations_kind_check check (kind in ('rows', 'referenced', 'lookup', 'empty', 'own'));
alter table guestpass.allowed_writes add column only_when text, add column with_check text;
