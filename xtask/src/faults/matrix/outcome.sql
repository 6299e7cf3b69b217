-- What the addresses of the last check are left with. A fault and a retry must not change it.
select format('invite to %s: pending %s, cancelled %s, completed %s, %s',
    tablo_id, is_pending, cancelled_at is not null, setup_completed_at is not null, delivery)
  from witness.invites
union all
select format('%s mail for %s: %s, arrived %s', kind, tablo_id, state, has_arrived) from witness.mails
union all
select format('%s event on %s', type, tablo_id) from guestpass.events where email in (select email from witness.acts)
union all
select 'access to ' || tablo_id from witness.due_access
union all
select 'a password' from witness.writes group by email, password
union all
select format('%s of %s, until %s', role, tablo_id, extract(year from ends_at) = 2999)
  from guestpass.grants where user_id in (select id from witness.accounts)
union all
select format('%s event on %s, after leaving', type, tablo_id)
  from guestpass.events where email in (select email from witness.departures)
union all
select format('%s event on %s, of a person', type, tablo_id) from guestpass.events where email in (select email from witness.people)
union all
select 'an account with the role ' || role from auth.users where email in (select email from witness.people)
order by 1
